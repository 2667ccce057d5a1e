'use client'
export { type FormAutosave, useFormAutosave, type UseFormAutosaveOptions } from './use-form-autosave.js'
export { type FormDraft, useFormDraft, type UseFormDraftOptions } from './use-form-draft.js'
