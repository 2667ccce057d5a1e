// A form's keeper hears of an edit before the app's own listeners do. Were the app told at once, it could render
// in between, and put its old value back into the control. So all that it is told waits for the end of that task.

const waiting: (() => void)[] = []
let edit: { eventPhase: number } | undefined

/** Holds notices back if they come while this event is being dispatched. */
export const holdNoticesDuring = (event: { eventPhase: number }): void => void (edit = event)

/** Also for a page that is leaving, whose timers may not run again. */
export function releaseNotices(): void {
  while (waiting.length) waiting.shift()!()
}

/** Runs what tells the app something, at once if it may, and always in order. It must not throw. */
export function notify(notice: () => void): void {
  waiting.push(notice)
  if (!edit?.eventPhase) releaseNotices()
  else if (waiting.length === 1) setTimeout(releaseNotices)
}
