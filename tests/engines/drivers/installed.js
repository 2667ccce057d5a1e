// Where Firefox and WebKit are on this machine. Chromium is always there, as the tests can install it.
import { existsSync, readdirSync } from 'node:fs'
import { delimiter, join } from 'node:path'

const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name))

/** A snap cannot open a profile in the temporary folder. Ubuntu's /usr/bin/firefox is a script that starts one. */
const isSnap = (path) => /^\/(snap|usr)\/bin\/firefox$|^\/bin\/firefox$/.test(path) && existsSync('/snap/bin/firefox')

export const findFirefox = () =>
  process.env.FIREFOX ||
  [
    ...['firefox-esr', 'firefox'].flatMap(onPath),
    '/Applications/Firefox.app/Contents/MacOS/firefox',
    'C:\\Program Files\\Mozilla Firefox\\firefox.exe',
  ].find((path) => existsSync(path) && !isSnap(path))

export function findWebKit() {
  if (!['WebKitWebDriver', 'Xvfb', 'xdotool'].every((name) => onPath(name).some(existsSync))) return undefined
  return ['/usr/libexec', '/usr/lib', ...readdirSync('/usr/lib').map((name) => join('/usr/lib', name))]
    .flatMap((folder) => ['4.1', '4.0'].map((api) => join(folder, `webkit2gtk-${api}/MiniBrowser`)))
    .find(existsSync)
}

/** For each engine: whether it is there, and how to get it. */
export const ENGINES = {
  chromium: { isFound: true },
  firefox: {
    isFound: !!findFirefox(),
    advice: 'Install Firefox, not as a snap (on Debian: apt-get install firefox-esr), or name its program in $FIREFOX.',
  },
  webkit: {
    isFound: !!findWebKit(),
    advice: 'It needs Linux. On Debian or Ubuntu: apt-get install webkit2gtk-driver xvfb xdotool',
  },
}
