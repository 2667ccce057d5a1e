import { chmodSync, chownSync, mkdirSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { fileStore } from 'keepstate/node'
import { describe, expect, test } from 'vitest'
import { DOCUMENT } from '../support/app.js'
import { eventually, program, settingsFile } from '../support/files.js'

describe('a command-line program', () => {
  test.each([
    ['runs to its end', {}],
    ['calls process.exit() at once', { exit: true }],
    ['calls it during a debounce', { exit: true, debounce: 60_000 }],
    ['calls it right after destroy()', { exit: true, destroy: true }],
  ])('that %s saves its edit and is not held open', async (_name, input) => {
    const file = settingsFile('{ "runs": 1 }')
    const start = program(({ open, input: { exit, debounce, destroy } }) => {
      const app = open({ runs: 0 }, { debounce })
      app.edit({ runs: app.state.runs + 1 })
      if (destroy) app.keeper.destroy()
      if (exit) process.exit()
    })
    expect(await start(file, input).ended).toEqual({ status: 0, lines: [] })
    expect([file.json(), file.leftovers()]).toEqual([{ runs: 2 }, []])
  })

  test('is not held open by a broken file', async () => {
    const file = settingsFile('{')
    const { status, lines } = await program(({ open }) => open({}).edit({ a: 1 }))(file).ended
    expect([status, lines[0], file.text()]).toEqual([0, `damaged ${file.path}:1:2: expected }`, '{'])
  })

  test('leaves no listener on the process once its keeper has ended', async () => {
    const before = process.listenerCount('exit')
    await settingsFile().visit({}, { a: 1 })
    expect(process.listenerCount('exit')).toBe(before)
  })
})

describe('two processes', () => {
  test('that save without a pause lose nothing of each other', async () => {
    const file = settingsFile()
    const start = program(async ({ open, say, input }) => {
      const app = open({})
      say('ready')
      await new Promise((resolve) => process.stdin.on('end', resolve).resume())
      for (let count = 0; count < 40; count++) {
        app.edit({ [input + count]: count })
        await app.keeper.save()
      }
    })
    const writers = ['a', 'b', 'c'].map((name) => start(file, name))
    await Promise.all(writers.map(({ spoke }) => spoke))
    for (const { child } of writers) child.stdin.end()
    for (const { ended } of writers) expect(await ended).toEqual({ status: 0, lines: ['ready'] })
    expect([Object.keys(file.json()).length, file.leftovers()]).toEqual([120, []])
  })

  test('one that never stops saving keeps no other from reading, following or saving', async () => {
    const file = settingsFile()
    const writer = program(async ({ open, say }) => {
      const app = open({})
      for (let count = 1; ; count++) {
        app.edit({ count })
        await app.keeper.save()
        if (count === 1) say('saving')
      }
    })(file)
    await writer.spoke
    const app = await file.open({})
    const { count } = app.state
    for (let mine = 0; mine < 10; mine++) await app.save({ mine })
    await eventually(() => expect(app.state.count).toBeGreaterThan(count))
    writer.child.kill('SIGKILL')
    await writer.ended
    expect([file.json().mine, app.errors, app.keeper.status.conflicts]).toEqual([9, [], []])
  })

  test('that change one key unseen keep both values', async () => {
    const file = settingsFile('{ "theme": "dark" }')
    const app = await file.open({})
    app.keeper.pause()
    await program(({ open }) => open({}).edit({ theme: 'theirs' }))(file).ended
    await app.save({ theme: 'mine' })
    app.keeper.resume()
    await eventually(() => expect(app.keeper.status.conflicts).toMatchObject([{ mine: 'mine', theirs: 'theirs' }]))
    await app.keeper.resolve(app.keeper.status.conflicts[0], 'theirs')
    expect([file.json(), (await file.visit({})).conflicts]).toEqual([{ theme: 'theirs' }, []])
  })

  test('a claim from another machine is waited for, until it is too old', async () => {
    const file = settingsFile('{}')
    const claim = join(file.notes, '1-elsewhere-1-0-1.lock')
    mkdirSync(file.notes)
    writeFileSync(claim, '')
    const app = await file.open({})
    await app.edit({ a: 1 })
    expect([app.keeper.status.phase, file.text()]).toEqual(['saving', '{}'])
    utimesSync(claim, 1, 1)
    await app.keeper.save()
    expect([file.json(), file.leftovers()]).toEqual([{ a: 1 }, []])
  })

  test('one that stood still and lost its lock does not save over the other', async () => {
    const file = settingsFile('{}')
    const slow = program(({ open, say, fs, path }) => {
      const { renameSync } = fs
      fs.renameSync = (from, to) => {
        if (to === path) {
          fs.renameSync = renameSync
          say('about to commit')
          fs.readFileSync(0)
        }
        renameSync(from, to)
      }
      open({}).edit({ slow: 1 })
    })(file)
    await slow.spoke
    for (const name of file.leftovers()) utimesSync(join(file.notes, name), 1, 1)
    await file.visit({}, { quick: 1 })
    slow.child.stdin.end()
    expect(await slow.ended).toEqual({ status: 0, lines: ['about to commit'] })
    expect(file.json()).toEqual({ quick: 1, slow: 1 })
  })
})

describe('the disk', () => {
  test('a save resolves after the text is flushed, renamed into place, and its folder flushed', async () => {
    const file = settingsFile()
    await file.visit({}, { a: 1 })
    const { lines } = await program(async ({ open, say, fs, path }) => {
      const { openSync, fsyncSync, renameSync } = fs
      const paths = {}
      fs.openSync = (...input) => {
        const descriptor = openSync(...input)
        paths[descriptor] = input[0]
        return descriptor
      }
      fs.fsyncSync = (descriptor) => (fsyncSync(descriptor), say(`flush ${paths[descriptor]}`))
      fs.renameSync = (from, to) => (renameSync(from, to), to === path && say(`rename ${from}`))
      const app = open({})
      app.edit({ a: 2 })
      await app.keeper.save()
      say('saved')
    })(file).ended
    const staged = lines[0].slice('flush '.length)
    expect(lines).toEqual([
      `flush ${staged}`,
      expect.stringMatching(/^flush .*next$/),
      `flush ${file.notes}`,
      `rename ${staged}`,
      `flush ${dirname(file.path)}`,
      'saved',
    ])
  })

  test('when it is full the file stays whole, and the edit is saved once there is room', async () => {
    const file = settingsFile('{ "a": 1 }')
    const { lines } = await program(async ({ open, say, fs, path }) => {
      const { fsyncSync } = fs
      const app = open({})
      app.edit({ a: 2 })
      await app.keeper.save()
      fs.fsyncSync = () => {
        throw Object.assign(new Error('ENOSPC: no space left on device, fsync'), { code: 'ENOSPC', syscall: 'fsync' })
      }
      app.edit({ a: 3 })
      await app.keeper.save().catch(() => say(fs.readFileSync(path, 'utf8')))
      fs.fsyncSync = fsyncSync
    })(file).ended
    expect(lines).toEqual([`quota ${file.path}: ENOSPC: no space left on device`, '{ "a": 2 }'])
    expect([file.json(), file.leftovers()]).toEqual([{ a: 3 }, []])
  })

  test("an editor's save in the middle of ours is not lost", async () => {
    const file = settingsFile()
    await file.visit({}, { a: 1 })
    await program(({ open, fs, path }) => {
      const { fsyncSync } = fs
      fs.fsyncSync = () => {
        fs.fsyncSync = fsyncSync
        fs.writeFileSync(path, '{ "a": 1, "typed": true }')
      }
      open({}).edit({ a: 2 })
    })(file).ended
    expect(file.json()).toEqual({ a: 2, typed: true })
  })
})

describe.skipIf(process.platform === 'win32')('permissions', () => {
  const NOBODY = 65_534
  const isRoot = process.getuid?.() === 0

  /** Root may do anything, so it gives the file away and the program becomes its owner. */
  function ownedFile() {
    const file = settingsFile('{ "a": 1 }')
    if (isRoot) for (const path of [dirname(file.path), file.path]) chownSync(path, NOBODY, NOBODY)
    return file
  }

  const increment = (file) =>
    program(({ open, say, input }) => {
      if (process.getuid() === 0) process.setuid(input)
      const app = open({ a: 0 })
      say(app.state.a)
      app.edit({ a: app.state.a + 1 })
    })(file, NOBODY).ended

  test.each([
    ['an unreadable file', ({ path }) => chmodSync(path, 0o200), '0'],
    ['a read-only file', ({ path }) => chmodSync(path, 0o400), '1'],
    ['a read-only folder', ({ path }) => chmodSync(dirname(path), 0o500), '1'],
  ])('%s is reported and left alone', async (_name, restrict, read) => {
    const file = ownedFile()
    restrict(file)
    const { lines } = await increment(file)
    for (const path of [dirname(file.path), file.path]) chmodSync(path, 0o700)
    expect(new Set(lines)).toEqual(new Set([read, `unavailable ${file.path}: EACCES: permission denied`]))
    expect(file.text()).toBe('{ "a": 1 }')
  })

  test('a save keeps the owner, even if root makes it', async () => {
    const file = ownedFile()
    const { uid } = statSync(file.path)
    await file.visit({}, { a: 5 })
    expect([statSync(file.path).uid, (await increment(file)).lines, file.json()]).toEqual([uid, ['5'], { a: 6 }])
  })
})

describe('a killed writer', () => {
  /** An entry that has no tab was taken for a hand edit, which means that the notes were out of step. */
  const strays = async (file) =>
    (await fileStore(file.path).read(DOCUMENT)).filter(({ tab }) => !tab).map(({ path }) => path.join())

  test('leaves all of a save or none at every step, even if the file is then edited by hand', async () => {
    const start = program(async ({ open, fs, input }) => {
      let steps = input
      for (const name of ['openSync', 'fsyncSync', 'renameSync', 'rmSync']) {
        const real = fs[name]
        fs[name] = (...given) => (steps-- || process.kill(process.pid, 'SIGKILL'), real(...given))
      }
      open({}).edit({ a: 2, b: 2 })
    })
    const outcomes = []
    for (let step = 0, status; status !== 0; step++) {
      const file = settingsFile()
      await file.visit({}, { a: 1, b: 1 })
      ;({ status } = await start(file, step).ended)
      file.replace('{', '{ "typed": 1,')
      expect(await strays(file)).toEqual(['typed'])
      const { state, conflicts } = await file.visit({}, { next: 1 })
      expect([state.b, conflicts, file.leftovers(), await strays(file)]).toEqual([state.a, [], [], ['typed']])
      outcomes.push(state.a)
    }
    expect(outcomes.join('')).toMatch(/^1{4,}2{3,}$/)
  })

  test('200 times at random moments: the file opens, and holds the last resolved save or a later one', async () => {
    const file = settingsFile('// mine\n{ "unknown": true }')
    const start = program(async ({ open, say }) => {
      await new Promise((resolve) => process.stdin.once('data', resolve))
      const app = open({ count: 0 })
      for (;;) {
        const count = app.state.count + 1
        app.edit({ count, text: `${count} `.repeat(count % 2000), nested: { count } })
        await app.keeper.save()
        say(count)
      }
    })
    let interrupted = 0
    // The next one starts up meanwhile, and waits for its word.
    let next = start(file)
    for (const delay of fc.sample(fc.noBias(fc.integer({ min: 0, max: 15 })), { seed: 4, numRuns: 200 })) {
      const writer = next
      writer.child.stdin.write('go')
      next = start(file)
      await writer.spoke
      await sleep(delay)
      writer.child.kill('SIGKILL')
      const { status, lines } = await writer.ended
      if (file.leftovers().length) interrupted++
      const { state, errors, conflicts } = await file.visit({ count: 0 })
      const { count } = state
      expect([status, lines.filter(isNaN), errors, conflicts]).toEqual(['SIGKILL', [], [], []])
      expect([0, 1]).toContain(count - lines.at(-1))
      expect(state).toEqual({ unknown: true, count, text: `${count} `.repeat(count % 2000), nested: { count } })
      expect(JSON.parse(file.text().replace('// mine\n', ''))).toEqual(state)
      expect(await strays(file)).toEqual(['unknown'])
    }
    expect(interrupted).toBeGreaterThan(50)
    await file.visit({}, { last: true })
    expect([file.leftovers(), readdirSync(dirname(file.path)).length]).toEqual([[], 2])
  }, 300_000)
})
