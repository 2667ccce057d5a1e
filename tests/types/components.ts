// Compiled, never run: each @ts-expect-error fails the check if its line stops being an error.
import { historyActions, keep, registry, restorable } from '../../dist/index.js'

const settings = registry<{ theme: 'light' | 'dark'; size: number }>()
let size = 12
settings.add('size', { get: () => size, set: (value) => void (size = value) })
// @ts-expect-error
settings.add('colour', { get: () => '', set() {} })
// @ts-expect-error
settings.add('theme', { get: () => 3, set() {} })
keep(settings, { key: 'settings', only: ['theme'] })
// @ts-expect-error
keep(settings, { key: 'settings', only: ['colour'] })
registry().add('size', { get: () => size, set: (value) => void (size = value) })

class Device {
  constructor(readonly address: string) {}
}

class Lamp extends restorable(Device) {
  power = false
  override get restorableState() {
    return [...super.restorableState, 'power' as const]
  }
  override async changeState(state: Partial<this>) {
    await super.changeState(state)
    if (state.power) console.log(this.address)
  }
}

export class Misspelt extends restorable() {
  power = false
  // @ts-expect-error
  override get restorableState() {
    return ['powder' as const]
  }
}

const lamp = new Lamp('hall')
lamp.setState({ power: true })
// @ts-expect-error
lamp.setState({ power: 'on' })
// @ts-expect-error
new Lamp(1)
keep(lamp, { key: 'lamp', only: ['power'] })
// @ts-expect-error
keep(lamp, { key: 'lamp', only: ['powder'] })
registry().add('lamp', lamp)

const actions = historyActions({ list: () => 'shown', item: (id: number) => id })
actions.push('list').toUpperCase()
actions.replace('item', [7], { url: '/7' })
// @ts-expect-error
actions.push('item')
// @ts-expect-error
actions.push('item', ['7'])
// @ts-expect-error
actions.push('items', [7])
