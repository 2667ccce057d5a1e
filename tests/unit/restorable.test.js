import { SwitchablePower, Thing } from 'abstract-things'
import { Dimmable, Light } from 'abstract-things/lights/index.js'
import { keep, memoryStore, registry, restorable } from 'keepstate'
import { expect, test } from 'vitest'
import { savedValues } from '../support/app.js'

class Bulb extends Light.with(SwitchablePower, Dimmable) {
  constructor() {
    super()
    this.updateBrightness(100)
  }
  changePower = async (power) => this.updatePower(power)
  changeBrightness = async (brightness) => this.updateBrightness(brightness)
}

class Socket extends Thing.with(SwitchablePower) {
  changePower = async (power) => this.updatePower(power)
}

test('a thing of abstract-things is saved as it changes, and comes back', async () => {
  const store = memoryStore()
  const bulb = new Bulb()
  const first = keep(bulb, { key: 'doc', store })
  await first.ready
  await bulb.turnOn()
  await bulb.setBrightness(40)
  await expect.poll(() => savedValues(store)).toEqual({ power: true, brightness: 40 })
  await first.destroy()

  const next = new Bulb()
  const second = keep(next, { key: 'doc', store })
  await second.ready
  expect([await next.power(), await next.brightness()]).toEqual([true, 40])
  await second.destroy()
})

test('a thing is a part of a registry', async () => {
  const store = memoryStore()
  const visit = async (act) => {
    const socket = new Socket()
    const home = registry()
    home.add('socket', socket)
    const keeper = keep(home, { key: 'doc', store })
    await keeper.ready
    await act?.(socket)
    await keeper.destroy()
    return socket.power()
  }
  await visit((socket) => socket.turnOn())
  expect(await visit()).toBe(true)
})

class Device {
  sent = []
  constructor(name) {
    this.name = name
  }
}

class Lamp extends restorable(Device) {
  power = false
  get restorableState() {
    return [...super.restorableState, 'power']
  }
  async changeState(state) {
    await super.changeState(state)
    if ('power' in state) this.sent.push(`power ${state.power}`)
  }
}

class Dimmer extends restorable(Lamp) {
  level = 100
  get restorableState() {
    return [...super.restorableState, 'level']
  }
  async changeState(state) {
    await super.changeState(state)
    if ('level' in state) this.sent.push(`level ${state.level}`)
  }
}

test('subclasses of the mixin add keys and extend changeState, and setState saves', async () => {
  const store = memoryStore()
  const dimmer = new Dimmer('hall')
  const keeper = keep(dimmer, { key: 'doc', store })
  await dimmer.setState({ level: 30, name: 'not listed' })
  await expect.poll(() => savedValues(store)).toEqual({ power: false, level: 30 })
  await keeper.destroy()
  expect([dimmer.name, dimmer.captureState()]).toEqual(['hall', { power: false, level: 30 }])

  const next = new Dimmer('hall')
  const again = keep(next, { key: 'doc', store })
  await again.ready
  expect([next.level, next.sent]).toEqual([30, ['power false', 'level 30']])
  await again.destroy()
})

test('saved keys that an object does not list are kept, and never given to it', async () => {
  const store = memoryStore()
  const dimmer = new Dimmer()
  const first = keep(dimmer, { key: 'doc', store })
  await dimmer.setState({ power: true, level: 30 })
  await first.destroy()

  const given = []
  const plain = {
    restorableState: ['power'],
    captureState: () => given.at(-1) ?? { power: false },
    setState: (state) => given.push(state),
  }
  const second = keep(plain, { key: 'doc', store })
  await second.save()
  await second.destroy()
  expect([given, savedValues(store)]).toEqual([[{ power: true }], { power: true, level: 30 }])
})
