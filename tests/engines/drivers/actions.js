// Input as WebDriver describes it, for Firefox and WebKit.
const KEYS = { '\b': '\uE003', '\n': '\uE006' }

export const keyActions = (text) => [
  {
    type: 'key',
    id: 'keyboard',
    actions: [...text].flatMap((key) => ['keyDown', 'keyUp'].map((type) => ({ type, value: KEYS[key] ?? key }))),
  },
]

export const clickActions = ({ x, y }) => [
  {
    type: 'pointer',
    id: 'mouse',
    actions: [
      { type: 'pointerMove', x, y, duration: 0 },
      { type: 'pointerDown', button: 0 },
      { type: 'pointerUp', button: 0 },
    ],
  },
]
