import type { Content, Editor } from '@tiptap/core'
import type { Adapter } from 'keepstate'
import type { Op, default as QuillEditor } from 'quill'

export * from './common.js'
export { default as tinymce } from 'tinymce'

export interface Types {
  quill: Adapter<HTMLElement, Op[]>
  tiptap: Adapter<HTMLElement & { editor: Editor }, Content>
  tiny: Adapter<HTMLTextAreaElement, string>
  // Tagify comes with no types.
  tags: Adapter<
    HTMLInputElement & { __tagify: { value: { value: string }[]; loadOriginalValues(values: string[]): void } },
    string[]
  >
  stars: Adapter<HTMLElement, number>
}

export declare const quill: Types['quill']
/** Quill's own type allows for any node. A container always gives its editor. */
export declare const Quill: { find(container: HTMLElement): QuillEditor }
