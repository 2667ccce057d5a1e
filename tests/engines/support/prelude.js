// The first script of every page: short names for scenarios, and word to the test of whatever goes wrong.
{
  const complain = (text) => void fetch('/complaints', { method: 'POST', body: text, mode: 'no-cors' }).catch(() => {})
  addEventListener('error', ({ message, error }) => complain(`${message} ${error?.stack}`))
  addEventListener('unhandledrejection', ({ reason }) => complain(`${reason} ${reason?.stack}`))
  addEventListener('securitypolicyviolation', ({ effectiveDirective, blockedURI, sample }) => {
    // Browsers ask for the icon by themselves.
    if (!blockedURI.endsWith('/favicon.ico')) complain(`Violates ${effectiveDirective}: ${blockedURI} ${sample}`)
  })
  addEventListener('pageshow', ({ persisted }) => persisted && (window.isFromCache = window.isReady = true))

  const done = (request) =>
    new Promise((resolve, reject) =>
      Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }),
    )

  Object.assign(window, {
    errors: [],
    onError: (error) => errors.push(error),
    $: (selector) => document.querySelector(selector),

    /** The records in IndexedDB, read without the library. */
    async records() {
      const database = await done(indexedDB.open('keepstate'))
      const found = await done(database.transaction('entries').objectStore('entries').getAll())
      database.close()
      return found
    },

    draft: async () =>
      Object.fromEntries(
        (await records()).flatMap(({ dropped, path, value }) => (dropped ? [] : [[path.join('.'), value]])),
      ),
  })
}
