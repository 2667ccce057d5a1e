// The Svelte example's entry as it would be behind a server that renders it.
import { hydrate } from 'svelte'
import App from '../../examples/svelte/App.svelte'

hydrate(App, { target: document.querySelector('#app'), recover: false })
