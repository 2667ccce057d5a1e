// A ref, a reactive object, a Pinia store or an Inertia form as a source.
import { isReactive, isReadonly, isRef, type Ref, watch } from 'vue'
import { KeepError } from '../../core/errors.js'
import type { Source } from '../../core/types.js'
import type { Plain } from '../../core/values.js'
import { writeInto } from '../../sources/containers/reactive.js'
import { secretNamedIn } from '../../sources/form/secrets.js'

/** The state that is kept of a ref, an Inertia form, a Pinia store or a reactive object. */
export type StateOf<Target> =
  Target extends Ref<infer Value, never>
    ? Value
    : Target extends { data(): infer Fields; isDirty: boolean }
      ? Fields
      : Target extends { $state: infer State }
        ? State
        : Target

interface InertiaForm {
  /** The fields without the form's helpers, and without what `dontRemember` names. */
  __remember?(): { data: Plain }
}

function read(target: object): unknown {
  if (isRef(target)) return target.value
  const fields = (target as InertiaForm).__remember?.().data
  return fields ? Object.fromEntries(Object.entries(fields).filter(([name]) => !secretNamedIn(name))) : target
}

export function reactiveSource(owner: object, deep = true): Source<unknown> {
  if (isReadonly(owner) || !(isRef(owner) || isReactive(owner)))
    throw new KeepError('usage', 'the state must be a writable ref or reactive object')
  const target = (owner as { $state?: object }).$state ?? owner
  return {
    actions: true,
    capture: () => read(target),
    restore: (state, paths) =>
      void (isRef(target) ? (target.value = state) : writeInto(target as Plain, state, paths, owner)),
    watch: (changed) => watch(target, () => changed(), { deep }),
  }
}
