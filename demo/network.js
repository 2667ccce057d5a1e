// The demo's server, and the switch that cuts it off.
import { httpRemote } from 'keepstate'

const cut = document.querySelector('#cut')
cut.onchange = () => dispatchEvent(new Event(cut.checked ? 'offline' : 'online'))

export const isOnline = () => navigator.onLine && !cut.checked

export const remote = httpRemote('/keepstate')
