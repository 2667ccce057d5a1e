const PHASES = {
  loading: 'Loading…',
  idle: 'Nothing to save yet',
  pending: 'Saving…',
  saving: 'Saving…',
  error: 'Not saved',
}

const textOf = (value) =>
  [value ?? []]
    .flat()
    .map((item) => item.insert ?? item.name ?? item)
    .join(' ') || '(empty)'

function create(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

/** Shows a keeper's phase, its error and its conflicts in the side panel. */
export function showStatus(keeper) {
  const [status, problem, list] = ['status', 'problem', 'conflicts'].map((id) => document.getElementById(id))
  let listed

  const choice = (conflict, side) =>
    create(
      'button',
      { type: 'button', onclick: () => keeper.resolve(conflict, side) },
      create('small', {}, `Keep ${side}`),
      textOf(conflict[side]),
    )

  keeper.subscribe(({ phase, savedAt, error, conflicts }) => {
    status.dataset.phase = phase
    status.textContent = PHASES[phase] ?? `Saved at ${new Date(savedAt).toLocaleTimeString()}`
    problem.hidden = !error
    problem.textContent = error?.message ?? ''
    if (conflicts === listed) return
    listed = conflicts
    list.replaceChildren(
      ...conflicts.map((conflict) =>
        create('li', {}, `Two versions of “${conflict.path[0]}”`, choice(conflict, 'mine'), choice(conflict, 'theirs')),
      ),
    )
  })
}
