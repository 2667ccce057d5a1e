// A last look as the process exits, as there is one when a page closes. It lets `process.exit()` follow an
// edit at once. The listener is there only while a store has a keeper or work to do.
const tasks = new Set<() => void>()

function runTasks(): void {
  for (const task of tasks) task()
}

export function atExit(task: () => void, isWanted: boolean): void {
  const hadTasks = tasks.size > 0
  if (isWanted) tasks.add(task)
  else tasks.delete(task)
  if (tasks.size && !hadTasks) process.on('exit', runTasks)
  else if (!tasks.size && hadTasks) process.off('exit', runTasks)
}
