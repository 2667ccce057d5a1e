import { createDockview } from 'dockview-core'
import { dockview } from 'keepstate/layouts'
import { useKeptLayout } from 'keepstate/vue'
import { createApp, h, onMounted, shallowRef } from 'vue'

function setup() {
  const element = shallowRef()
  const api = shallowRef()
  const open = (id) => void api.value.addPanel({ id, component: 'panel' })
  const createComponent = () => ({ element: document.createElement('div'), init() {} })
  onMounted(() => (api.value = createDockview(element.value, { createComponent })))
  const { status } = useKeptLayout(() => api.value && dockview(api.value), {
    key: 'workspace',
    default: () => open('Files'),
  })
  return () => [
    h('button', { onClick: () => open('Search') }, 'Add'),
    h('output', status.value.phase),
    h('div', { ref: element, style: 'height: 300px' }),
  ]
}

createApp({ setup }).mount('#root')
