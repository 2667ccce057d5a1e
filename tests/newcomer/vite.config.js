export default {
  base: './',
  logLevel: 'warn',
  build: {
    chunkSizeWarningLimit: 1000,
    rolldownOptions: {
      input: ['hook-form.html', 'layout.html'],
      // As Vite's React plugin does, for 'use client'.
      onwarn: (warning, warn) => warning.code === 'MODULE_LEVEL_DIRECTIVE' || warn(warning),
    },
  },
}
