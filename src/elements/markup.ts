// Elements are built as nodes and styled by constructed sheets. Saved values thus stay text, and a strict
// content security policy has nothing to refuse.

/** Lets the module load on a server, where no element is ever made. */
export const BaseElement = globalThis.HTMLElement ?? (Object as unknown as typeof HTMLElement)

type Child = Node | string | false | undefined

export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag)
  for (const name in attributes) element.setAttribute(name, attributes[name]!)
  element.append(...children.filter((child): child is Node | string => !!child))
  return element
}

/** `action` is also the button's part, and how focus finds it again after a render. */
export function button(
  action: string,
  label: string,
  onClick: () => unknown,
  attributes: Record<string, string> = {},
): HTMLButtonElement {
  const element = create(
    'button',
    { type: 'button', part: `button ${action}`, 'data-focus': action, ...attributes },
    label,
  )
  element.onclick = onClick
  return element
}

const STYLES = `
:host {
  --text: var(--keep-text, light-dark(#15212b, #e6edf3));
  --muted: var(--keep-muted, light-dark(#52606d, #a3b3c0));
  --line: var(--keep-border, light-dark(#cfd7de, #3c4b58));
  --background: var(--keep-background, light-dark(#fff, #18212a));
  --accent: var(--keep-accent, light-dark(#0a6b64, #5ed6c8));
  --danger: var(--keep-danger, light-dark(#a63a12, #ffab87));
  --radius: var(--keep-radius, 0.5rem);
  display: block;
  color: var(--text);
}
:host([hidden]), [hidden] { display: none !important; }
* { box-sizing: border-box; }
p, ul { margin: 0; padding: 0; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
[tabindex='-1'] { outline: none; }
button, input {
  padding: 0.35em 0.75em;
  border: 1px solid var(--line);
  border-radius: var(--radius);
  background: var(--background);
  color: inherit;
  font: inherit;
}
button { font-weight: 600; cursor: pointer; }
button:hover { border-color: var(--accent); }
.primary { border-color: var(--accent); background: var(--accent); color: var(--background); }
.panel { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0.75em; padding: 1em; border: 1px solid var(--line); border-radius: var(--radius); background: var(--background); }
.stack { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0.75em; }
.row { display: flex; flex-wrap: wrap; gap: 0.5em; align-items: center; }
.spoken { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
.title { font-weight: 600; overflow-wrap: anywhere; }
.muted { color: var(--muted); font-size: 0.875em; }
.problem { color: var(--danger); overflow-wrap: anywhere; }
table { width: 100%; border-collapse: collapse; font-size: 0.875em; table-layout: fixed; }
th, td { padding: 0.4em 0.6em 0.4em 0; border-bottom: 1px solid var(--line); text-align: start; vertical-align: top; overflow-wrap: anywhere; }
td { white-space: pre-wrap; }
thead th { color: var(--muted); font-weight: 400; }
`

const sheets = new Map<string, CSSStyleSheet>()

export function attachStyled(host: HTMLElement, ownStyles: string): ShadowRoot {
  const root = host.attachShadow({ mode: 'open' })
  root.adoptedStyleSheets = [STYLES, ownStyles].map((text) => {
    if (!sheets.has(text)) sheets.set(text, new CSSStyleSheet()).get(text)!.replaceSync(text)
    return sheets.get(text)!
  })
  return root
}
