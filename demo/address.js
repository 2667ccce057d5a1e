// A record that is saved to the app's own API. What the server has is the baseline.
import { autosave, fillForm, keepForm } from 'keepstate'
import { isOnline } from './network.js'

fillForm('#address', JSON.parse(document.querySelector('#record').textContent))

autosave(keepForm('#address', { key: 'address' }), {
  isOnline,
  save: (changes, { signal }) => fetch('/record', { method: 'PATCH', body: JSON.stringify(changes), signal }),
})
