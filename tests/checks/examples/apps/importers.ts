export * from './switching.js'
