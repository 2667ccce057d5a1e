// The floor for the server: a Hono route that makes one durable upsert. Usage: node server-bare.js <db>
import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import { loadDriver } from '../dist/server/database/drivers.js'

const db = process.argv[2]
const TABLE = 'create table if not exists bare (key text primary key, body text not null)'
const upsertOf = (values) => `insert into bare values (${values}) on conflict (key) do update set body = excluded.body`

async function inPostgres() {
  const pool = new (loadDriver('pg').Pool)({ connectionString: db })
  await pool.query(TABLE)
  const statement = { name: 'upsert', text: upsertOf('$1, $2') }
  return (...values) => pool.query({ ...statement, values })
}

function inSqlite() {
  const connection = new (loadDriver('node:sqlite')?.DatabaseSync ?? loadDriver('libsql'))(db)
  connection.exec(`pragma journal_mode = wal; pragma synchronous = full; pragma fullfsync = on; ${TABLE}`)
  const statement = connection.prepare(upsertOf('?, ?'))
  return (...values) => statement.run(...values)
}

const upsert = db.startsWith('postgres:') ? await inPostgres() : inSqlite()

const app = new Hono().post('/v1/push', async (context) => {
  const { key, id, put } = await context.req.json()
  await upsert(key, JSON.stringify(put))
  return context.json({ revision: id })
})

serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => console.log(`http://127.0.0.1:${port}`))
