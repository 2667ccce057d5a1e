import { mkdirSync, readFileSync, symlinkSync, truncateSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { eventually, settingsFile } from '../support/files.js'

const without =
  (key) =>
  ({ [key]: _gone, ...rest }) =>
    rest

describe('a save changes no more than it must', () => {
  test.each([
    [
      'a value',
      '// top\n{\n  "b" : 1.50, // why\n  /* a */ "a": 1 /* x */,\n\n  "z": "\\u0041"\n} // end',
      { a: 2 },
      '// top\n{\n  "b" : 1.50, // why\n  /* a */ "a": 2 /* x */,\n\n  "z": "\\u0041"\n} // end',
    ],
    [
      'a new key',
      '{\n    "a": 1 // one\n}\n',
      { b: { c: [1] } },
      '{\n    "a": 1, // one\n    "b": {\n        "c": [\n            1\n        ]\n    }\n}\n',
    ],
    [
      'tabs, CRLF and a trailing comma',
      '{\r\n\t"a": 1,\r\n}\r\n',
      { b: [2] },
      '{\r\n\t"a": 1,\r\n\t"b": [\r\n\t\t2\r\n\t],\r\n}\r\n',
    ],
    ['one line', '{ "a": [1, 2] }', { a: [0, 1, 2], b: { c: [1, 2] } }, '{ "a": [0, 1, 2], "b": { "c": [1, 2] } }'],
    [
      'one line that grows too long',
      '{ "a": 1, /* b */ "b": 2 }',
      { c: { d: 'x'.repeat(60) } },
      `{\n  "a": 1,\n  /* b */ "b": 2,\n  "c": {\n    "d": "${'x'.repeat(60)}"\n  }\n}`,
    ],
    ['an empty object', '{}', { a: 1 }, '{\n  "a": 1\n}'],
    ['comments alone', '// nothing yet', { a: 1 }, '// nothing yet\n{\n  "a": 1\n}\n'],
    ['a comment in an empty object', '{\n  // "a": 0\n}', { a: 1 }, '{\n  "a": 1\n  // "a": 0\n}'],
    ['the last key removed', '{\n  "a": 1, // one\n  "b": 2\n}', without('b'), '{\n  "a": 1 // one\n}'],
    [
      'a commented key removed',
      '{\n  // about a\n  "a": { "x": 1 /* in */ }, // after\n  "b": 2\n}',
      without('a'),
      '{\n  // about a\n  /* in */\n  // after\n  "b": 2\n}',
    ],
    [
      'items that move',
      '{\n  "a": [\n    "x", // ex\n    "y" // why\n  ]\n}',
      { a: ['y', 'new', 'x'] },
      '{\n  "a": [\n    "y", // why\n    "new",\n    "x" // ex\n  ]\n}',
    ],
    ['a key that is there twice', '{ "a": 1, "a": 2 }', ({ a }) => ({ a: a + 1 }), '{ "a": 1, "a": 3 }'],
    ['such a key removed', '{ "a": 1, "b": 0, "a": 2 }', without('a'), '{ "b": 0 }'],
    [
      'a number too long for JavaScript',
      '{ "id": 12345678901234567890, "a": 1 }',
      { a: 2 },
      '{ "id": 12345678901234567890, "a": 2 }',
    ],
  ])('%s', async (_name, before, edit, after) => {
    const file = settingsFile(before)
    await file.visit({}, edit)
    expect(file.text()).toBe(after)
  })

  test('keys that the app drops, excludes or rejects stay', async () => {
    const file = settingsFile(
      '{ "$schema": "x", "plugin": { "on": true }, "token": "t", "size": "big", "theme": "dark" }',
    )
    const validate = ({ size }) => (size === 'big' ? { issues: [{ message: 'no number', path: ['size'] }] } : {})
    const app = await file.open(
      { theme: '', size: 1 },
      { exclude: ['token'], schema: { '~standard': { validate } } },
      (own) => ({ restore: ({ theme, size }) => (own.state = { theme, size }) }),
    )
    await app.save({ theme: 'blue' })
    expect([app.state, app.codes()]).toEqual([{ theme: 'blue', size: 1 }, ['invalid']])
    expect(file.json()).toEqual({ $schema: 'x', plugin: { on: true }, token: 't', size: 'big', theme: 'blue' })
  })

  test('any edit of any layout reads back, with every comment', async () => {
    const key = fc.constantFrom('a', 'b', 'c')
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom(1, null, 'long'.repeat(20), '// no comment', '/* , "'),
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(key, tie('value'), { noNullPrototype: true }),
      ),
    }))
    const state = fc.dictionary(key, value, { minKeys: 1, noNullPrototype: true })
    const blanks = fc.infiniteStream(
      fc.constantFrom('', '', ' ', '\n  ', ' // #, " }\n', '/* #,\n// */', '\r\n// #\r\n'),
    )
    await fc.assert(
      fc.asyncProperty(state, state, blanks, fc.boolean(), async (before, after, stream, hasTrailingCommas) => {
        let count = 0
        const blank = () => stream.next().value.replace('#', () => `<${count++}>`)
        function print(each) {
          if (typeof each !== 'object' || !each) return blank() + JSON.stringify(each) + blank()
          const isList = Array.isArray(each)
          const members = Object.entries(each).map(
            ([name, member]) => (isList ? '' : `${print(name)}:`) + print(member),
          )
          const inside = members.join() + (hasTrailingCommas && members.length ? ',' : '') + blank()
          return blank() + (isList ? `[${inside}]` : `{${inside}}`) + blank()
        }
        const file = settingsFile(print(before))
        await file.visit({}, () => after)
        expect((await settingsFile(file.text()).visit({})).state).toEqual(after)
        expect(file.text().match(/<\d+>/g)?.length ?? 0).toBe(count)
      }),
      { seed: 4, numRuns: 150 },
    )
  })
})

describe('encodings', () => {
  const text = (theme) => `{\r\n  // é\r\n  "name": "Zoë 😀",\r\n  "theme": "${theme}",\r\n}\r\n`
  test.each([
    ['UTF-8', (each) => Buffer.from(each)],
    ['UTF-8 with a mark', (each) => Buffer.from(`\ufeff${each}`)],
    ['UTF-16LE', (each) => Buffer.from(`\ufeff${each}`, 'utf16le')],
    ['UTF-16BE', (each) => Buffer.from(`\ufeff${each}`, 'utf16le').swap16()],
    ['UTF-16LE with no mark', (each) => Buffer.from(each, 'utf16le')],
    ['UTF-16BE with no mark', (each) => Buffer.from(each, 'utf16le').swap16()],
  ])('%s reads the same, and is kept', async (_name, encode) => {
    const file = settingsFile(encode(text('dark')))
    const app = await file.open({})
    expect(app.state).toEqual({ name: 'Zoë 😀', theme: 'dark' })
    await app.save({ theme: 'blue' })
    expect(readFileSync(file.path)).toEqual(encode(text('blue')))
  })
})

describe('a file that cannot be read', () => {
  test.each([
    ['{\n  "a": 1\n  "b": 2\n}', ':3:3: expected a comma before this'],
    ['{\r\n  "a": "cut', ':2:8: this text has no closing quote'],
    ['{\n  "a": { "b": 1 }\n', ':3:1: expected }'],
    ['{\n  "dir": "C:\\Windows"\n}', ':2:10: this text has an unknown escape; write a backslash as \\\\'],
    ['{ “a”: 1 }', ':1:3: unexpected “; keys and text need straight double quotes, and comments begin with //'],
    ['{\n\u00a0"a": 1 }', ':2:1: unexpected invisible character U+00A0'],
    ['{ "a": NaN }', ':1:8: JSON has no such value; write a number, true, false or null'],
    ['\n[1]', ':2:1: expected an object, in { and }'],
    ['{} {}', ':1:4: expected the end of the file'],
    [Buffer.from('{\n"a": "é" }', 'latin1'), ':2:7: this character is not UTF-8; save the file as UTF-8'],
    [Buffer.alloc(8), ':1:1: it has zero bytes where text should be; save it as UTF-8'],
    [
      '{ "a": [\n{ "$keepstate": "Date", "value": "01/02/2024" }] }',
      ':2:1: this is not a valid Date: write it as 2026-01-31 or 2026-01-31T09:30:00Z',
    ],
    ['{ "$keepstate": {\n"removed": ["a"] } }', ':2:12: removed must be a list of paths, each a list of keys'],
  ])('%j is reported with its place, and not saved over', async (content, message) => {
    const file = settingsFile(content)
    const app = await file.open({ a: 0 })
    expect([app.state, app.keeper.status.phase]).toEqual([{ a: 0 }, 'error'])
    expect(app.errors).toMatchObject([{ code: 'damaged', message: file.path + message }])
    await expect(app.save({ a: 5 })).rejects.toMatchObject({ code: 'damaged' })
    expect(readFileSync(file.path)).toEqual(Buffer.from(content))
  })

  test('saving goes on by itself once it is mended, with the edits made meanwhile', async () => {
    const file = settingsFile('{ "a": 1 "b": 2, "c": 9 }')
    const app = await file.open({ a: 0, b: 0, c: 0 })
    await app.save({ c: 3 }).catch(() => {})
    file.replace('1', '1,')
    await eventually(() => expect(app.keeper.status).toMatchObject({ phase: 'saved', error: undefined }))
    expect([app.state, file.text()]).toEqual([{ a: 1, b: 2, c: 3 }, '{ "a": 1, "b": 2, "c": 3 }'])
  })

  test.each([
    ['a folder', ({ path }) => mkdirSync(path), 'unavailable', 'it is a folder'],
    ['a loop of links', ({ path }) => symlinkSync(path, path), 'unavailable', 'ELOOP'],
    [
      'over the size limit',
      (file) => (file.write(''), truncateSync(file.path, 2 ** 30)),
      'too-large',
      'over the limit of 8 MB',
    ],
    ['nested without end', (file) => file.write(`{"a":${'['.repeat(1e5)}`), 'too-large', 'nested over 200 levels'],
  ])('%s is not taken for a first run', async (_name, make, code, cause) => {
    const file = settingsFile()
    make(file)
    const app = await file.open({ a: 0 })
    expect(app.errors).toMatchObject([{ code, message: expect.stringContaining(`${file.path}: ${cause}`) }])
    await expect(app.save({ a: 1 })).rejects.toMatchObject({ code })
  })
})
