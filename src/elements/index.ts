// Importing this defines the elements.
import type { KeepError } from '../core/errors.js'
import type { FormValues } from '../sources/form/types.js'
import { KeepRecoveryElement } from './keep-recovery.js'
import { KeepStateElement } from './keep-state.js'
import { KeepStatusElement } from './keep-status.js'
import { KeepVersionsElement } from './keep-versions.js'

export { KeepRecoveryElement, KeepStateElement, KeepStatusElement, KeepVersionsElement }

const ELEMENTS = {
  'keep-state': KeepStateElement,
  'keep-status': KeepStatusElement,
  'keep-recovery': KeepRecoveryElement,
  'keep-versions': KeepVersionsElement,
}

declare global {
  interface GlobalEventHandlersEventMap {
    'keepstate:save': CustomEvent<FormValues>
    'keepstate:restore': CustomEvent<FormValues>
    'keepstate:reset': CustomEvent<null>
    'keepstate:error': CustomEvent<KeepError>
  }

  interface HTMLElementTagNameMap {
    'keep-state': KeepStateElement
    'keep-status': KeepStatusElement
    'keep-recovery': KeepRecoveryElement
    'keep-versions': KeepVersionsElement
  }
}

for (const [name, element] of Object.entries(ELEMENTS)) {
  if (globalThis.customElements && !customElements.get(name)) customElements.define(name, element)
}
