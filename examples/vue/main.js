import { createApp } from 'vue'
import App from './App.vue'

const saved = await (await fetch('/api/vue-post')).json()

createApp(App, { saved }).mount('#app')
