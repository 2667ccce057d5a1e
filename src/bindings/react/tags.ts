// The tags of keepstate/elements, for TSX.
import type { DetailedHTMLProps, HTMLAttributes } from 'react'

type Tag<Attributes> = DetailedHTMLProps<HTMLAttributes<HTMLElement>, HTMLElement> & Attributes

/** React 19 sets `keeper` and `texts` as properties. React 18 does not. */
type ViewTag = Tag<{ for?: string; keeper?: { ready: Promise<void> } | undefined; texts?: Record<string, string> }>

declare module 'react' {
  namespace JSX {
    interface IntrinsicElements {
      'keep-state': Tag<{
        type?: 'indexeddb' | 'local' | 'session'
        scope?: string | number
        restore?: 'auto' | 'offer' | 'manual'
        ttl?: string | number
      }>
      'keep-status': ViewTag
      'keep-recovery': ViewTag
      'keep-versions': ViewTag
    }
  }
}
