// The settings file and its notes, exported files and share strings.
import assert from 'node:assert/strict'
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { deflateSync } from 'node:zlib'
import fc from 'fast-check'
import { memoryStore, versions } from 'keepstate'
import { describe, expect, test } from 'vitest'
import { openApp } from '../support/app.js'
import { settingsFile } from '../support/files.js'
import { anySlip, anyState, assertExplained, BOMBS, holds, outcomeOf, spoil, WITH_PROTO } from '../support/junk.js'

const BLANK = { victim: '', neighbour: '', gone: 1 }
const RICH = [new Date(5), new Map([['a', new Set([1n])]]), /a/, undefined]

describe('the settings file', () => {
  async function written() {
    const file = settingsFile()
    const app = await file.open({ ...BLANK }, { version: 1 })
    const saved = versions(app.keeper)
    await app.save(() => ({ victim: RICH, neighbour: 'kept' }))
    for (const name of ['One', 'Two']) await saved.create(name)
    await app.keeper.destroy()
    return file
  }

  test('any state comes back exactly, also from a copy of the file without its notes', () => {
    const cycle = { $keepstate: 'mine' }
    cycle.self = cycle
    const check = async (state) => {
      const file = settingsFile('{}')
      const first = await file.visit({}, () => state)
      for (const each of [file, settingsFile(file.text())]) {
        const next = await each.visit({})
        assert.deepEqual([next.state, first.errors, next.errors], [state, [], []])
      }
    }
    return holds(40, [anyState], check, [[{ cycle }], [WITH_PROTO]])
  })

  test('a spoilt file is read, or else it is refused by name and never written over', async () => {
    const text = (await written()).text()
    await holds(120, [anySlip], async (slip) => {
      const spoilt = spoil(text, slip) || ' '
      const file = settingsFile(spoilt)
      const app = await file.open({ ...BLANK }, { version: 1, migrate: (state) => state })
      app.errors.forEach(assertExplained)
      if (app.errors.some(({ message }) => message.startsWith(file.path))) {
        assert.equal((await outcomeOf(() => app.save({ victim: 'new' }))).name, 'KeepError')
        assert.equal(file.text(), spoilt)
      } else if (!app.errors.length && spoilt.includes('"neighbour":"kept"')) assert.equal(app.state.neighbour, 'kept')
      await outcomeOf(app.keeper.destroy)
    })
  })

  test.each([...BOMBS.map((bomb) => ['devalue', bomb]), ['Date', '"2026-02-30"'], ['BigInt', '""'], ['Map', '[{}]']])(
    'wrapper %# (%s) is refused with its line',
    async (type, value) => {
      const file = settingsFile(`{\n"victim": { "$keepstate": "${type}", "value": ${value} } }`)
      const { errors } = await file.open({ ...BLANK })
      expect(errors).toMatchObject([
        { code: 'damaged', message: expect.stringContaining(`:2:11: this is not a valid`) },
      ])
    },
  )

  test('a date may have a space before its time', async () => {
    const file = settingsFile('{ "victim": { "$keepstate": "Date", "value": "2026-01-15 10:00:00Z" } }')
    expect((await file.open({ ...BLANK })).state.victim).toEqual(new Date(Date.UTC(2026, 0, 15, 10)))
  })

  test('spoilt notes cost no value of the file, and saving goes on', async () => {
    const original = await written()
    const names = readdirSync(original.notes).filter((name) => name.endsWith('.json'))
    const holding = (mark) => names.find((name) => readFileSync(join(original.notes, name), 'utf8').includes(mark))
    const targets = fc.constantFrom(holding('"key":"doc","version":1'), holding('"One"'), 'owner.json')
    await holds(60, [targets, anySlip], async (name, slip) => {
      const file = settingsFile(original.text())
      cpSync(original.notes, file.notes, { recursive: true })
      const path = join(file.notes, name)
      const spoilt = spoil(readFileSync(path, 'utf8'), slip)
      writeFileSync(path, spoilt)
      const app = await file.open({ ...BLANK }, { version: 1, migrate: (state) => state })
      const listed = await outcomeOf(versions(app.keeper).list)
      await outcomeOf(() => app.save({ victim: 'new' }))
      await outcomeOf(app.keeper.destroy)
      app.errors.forEach(assertExplained)
      // The person's values stay in the file even if the notes now say that a newer release, or another key, has it.
      assert.equal(file.json().neighbour, 'kept')
      if (app.codes().includes('version') || listed.code === 'version' || name === 'owner.json') return
      assert.deepEqual([app.state.neighbour, file.json().victim], ['kept', 'new'])
    })
  })

  test('one damaged version in the notes costs no other', async () => {
    const file = await written()
    for (const name of readdirSync(file.notes)) {
      const path = join(file.notes, name)
      writeFileSync(path, readFileSync(path, 'utf8').replace('"name":"One"', '"name":{"$keepstate":"?"}'))
    }
    const app = await file.open({ ...BLANK }, { version: 1 })
    const listed = await versions(app.keeper).list()
    expect([listed.map(({ name }) => name), app.codes()]).toEqual([['Two'], ['damaged']])
  })
})

describe('exports', () => {
  const open = (state) => {
    const app = openApp(state, { store: memoryStore() })
    return Object.assign(app, { saved: versions(app.keeper) })
  }

  const pack = (data) => `1${deflateSync(data).toString('base64url')}`

  test('any state comes back exactly, from a file and from a string', () =>
    holds(
      100,
      [anyState],
      async (state) => {
        const [from, to] = [open(state), open({})]
        for (const exported of [await from.saved.exportFile(), await from.saved.exportString()])
          assert.deepEqual(await to.saved.preview((await to.saved.import(exported)).id), state)
        for (const app of [from, to]) await app.keeper.destroy()
      },
      [[WITH_PROTO]],
    ))

  test('a state that the codec cannot write is refused as unsupported', async () => {
    await expect(open({ ...WITH_PROTO, when: new Date() }).saved.exportString()).rejects.toMatchObject({
      code: 'unsupported',
    })
  })

  test('empty objects come back as objects of their own', async () => {
    const { saved } = open({ left: {}, right: {} })
    const { left, right } = await saved.preview((await saved.import(await saved.exportString())).id)
    expect(left).not.toBe(right)
  })

  test.each([
    ['plain', { title: 'plain', rows: [{ done: true }] }],
    ['rich', { victim: RICH, file: new File(['text'], 'a.txt') }],
  ])('a spoilt %s one is refused, or is a version that can be used', async (_name, state) => {
    const { saved: source } = open(state)
    const [text, string] = [await (await source.exportFile()).text(), await source.exportString()]
    await holds(150, [anySlip, fc.boolean()], async (slip, isPacked) => {
      const app = open({ ...BLANK })
      const inputs = [isPacked ? pack(spoil(text, slip)) : new Blob([spoil(text, slip)])]
      if (slip.junk === undefined) inputs.push(spoil(string, slip))
      for (const input of inputs) {
        const { id, code } = await outcomeOf(() => app.saved.import(input))
        if (id) await app.saved.compare(id).then(() => app.saved.exportString(id))
        else assert.match(code, /^(damaged|invalid|too-large|unsupported|version)$/)
      }
      assert.deepEqual([app.state, app.errors], [BLANK, []])
      await app.keeper.destroy()
    })
  })

  test.each([
    ...BOMBS.slice(0, 6).map((rich) => [JSON.stringify({ keepstate: 1, version: 0, rich }), 'too-large']),
    [pack(`{"keepstate":1,"version":0,"state":${'{"a":'.repeat(201)}0${'}'.repeat(201)}}`), 'too-large'],
    [pack(Buffer.alloc(11_000_000)), 'too-large'],
    [`2${pack('{}').slice(1)}`, 'version'],
    [`10${pack('{}').slice(1)}`, 'version'],
    [undefined, 'damaged'],
  ])('input %# is refused', async (input, code) => {
    await expect(open({}).saved.import(input)).rejects.toMatchObject({ name: 'KeepError', code })
  })
})
