import 'keepstate/elements'
import './address.js'
import { saved } from './application.js'
import { keeper, layouts, showPanel } from './workspace.js'

const find = (selector) => document.querySelector(selector)
const linked = new URLSearchParams(location.hash.slice(1))
history.replaceState(null, '', location.pathname + location.search)

/** A link carries a whole state after its `#`, so that no server sees it. Opening one adds it as a version. */
function offerLinks(kind, shelf, panel) {
  const say = (...nodes) => find(`#shared-${kind}`).replaceChildren(...nodes)

  find(`#share-${kind}`).onclick = async () => {
    const href = `/#${kind}=${await shelf.exportString()}`
    say(Object.assign(document.createElement('a'), { href, target: '_blank', textContent: 'Open or copy this link' }))
  }

  if (!linked.has(kind)) return
  keeper.ready.then(() => showPanel(panel))
  shelf.import(linked.get(kind), { name: 'From a link' }).then(
    () => say('The link is now in this list, to restore.'),
    (error) => say(error.message),
  )
}

offerLinks('application', saved, 'versions')
offerLinks('layout', layouts, 'layouts')
find('#reload').onclick = () => location.reload()
