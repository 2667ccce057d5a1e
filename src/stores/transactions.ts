// One IndexedDB transaction as a promise that always settles, and truthfully, whatever an engine leaves unsaid.
export const ENTRIES = 'entries'

export type Work<Result> = (entries: IDBObjectStore) => IDBRequest<Result> | void

/** For each transaction under way, how to end it if its answer was lost. */
const unanswered = new Set<() => void>()

/** Throws at once if the connection is lost. `commit` sends it off now, so that it outlives the page. */
export function runTransaction<Result>(
  database: IDBDatabase,
  mode: IDBTransactionMode,
  work: Work<Result>,
  onBroken?: () => void,
): Promise<Result> {
  const transaction = database.transaction(ENTRIES, mode)
  return new Promise((resolve, reject) => {
    // After `commit`, WebKit tells only the request of its failure, and may even complete without it.
    let refusal: DOMException | null | undefined
    // A read is made again. A write was also left in the fallback as the page went, so it stands either way.
    const again = async (): Promise<Result> =>
      mode === 'readonly' ? runTransaction(database, mode, work, onBroken) : (undefined as Result)
    const conclude = (): void => resolve(again())
    transaction.onerror = ({ target }) => void (refusal ??= (target as IDBRequest).error)
    transaction.onabort = () => {
      const error = transaction.error ?? refusal
      unanswered.delete(conclude)
      if (error?.name === 'UnknownError') onBroken?.()
      reject(error)
    }
    try {
      const request = work(transaction.objectStore(ENTRIES))
      transaction.oncomplete = () => {
        unanswered.delete(conclude)
        if (!refusal) resolve(request?.result as Result)
        // That is WebKit's word for an answer that came while the page was in the back/forward cache.
        else if (refusal.name === 'InvalidStateError') conclude()
        else reject(refusal)
      }
      transaction.commit()
      unanswered.add(conclude)
    } catch (error) {
      reject(error)
      transaction.abort()
    }
  })
}

/** Firefox drops the answers that come while a page is in the back/forward cache. Call this when it is back. */
export async function catchUp(database: IDBDatabase | undefined): Promise<void> {
  const earlier = [...unanswered]
  try {
    // Writes end in order, so those that are still unanswered after this will stay so.
    if (earlier.length) await runTransaction(database!, 'readonly', (entries) => entries.get(0))
  } catch {
    // With the connection gone, no answer will come either.
  }
  for (const conclude of earlier) if (unanswered.delete(conclude)) conclude()
}
