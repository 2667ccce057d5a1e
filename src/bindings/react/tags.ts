// The tags of keepstate/elements, for TSX.
import type { DetailedHTMLProps, HTMLAttributes } from 'react'

/** The element's own class is known once keepstate/elements is imported. */
type ElementOf<Name> = Name extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[Name] : HTMLElement

type Tag<Name> = DetailedHTMLProps<HTMLAttributes<ElementOf<Name>>, ElementOf<Name>> & { class?: string }

/** React 19 sets `keeper` and `texts` as properties. React 18 does not. */
type ViewTag<Name> = Tag<Name> & {
  for?: string
  keeper?: { ready: Promise<void> } | undefined
  texts?: Record<string, string>
}

declare module 'react' {
  namespace JSX {
    interface IntrinsicElements {
      'keep-state': Tag<'keep-state'> & {
        type?: 'indexeddb' | 'local' | 'session'
        scope?: string | number
        restore?: 'auto' | 'offer' | 'manual'
        ttl?: string | number
      }
      'keep-status': ViewTag<'keep-status'>
      'keep-recovery': ViewTag<'keep-recovery'>
      'keep-versions': ViewTag<'keep-versions'>
    }
  }
}
