#!/usr/bin/env node
import process from 'node:process'
import { KeepError } from '../../core/errors.js'
import { HELP, readCommand } from './arguments.js'
import { serve } from './serve.js'

try {
  const command = readCommand(process.argv.slice(2), process.env)
  if (command) await serve(command)
  else console.log(HELP)
} catch (thrown) {
  console.error(thrown instanceof KeepError ? `keepstate: ${thrown.message}` : thrown)
  process.exitCode = 1
}
