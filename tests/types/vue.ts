import { useForm } from '@inertiajs/vue3'
import { defineStore } from 'pinia'
import { computed, reactive, type Ref, ref, shallowRef } from 'vue'
import type { CodeLayoutSplitNInstance } from 'vue-code-layout'
import { useAutosave, useKeep, useKeptLayout, useKeptRef, useStatus } from '../../dist/bindings/vue/index.js'
import { undo } from '../../dist/index.js'
import { splitLayout } from '../../dist/sources/layouts/index.js'

const id = ref(1)
const fields = () => ({ title: '', author: { name: '' }, rows: [{ price: 1 }] })
const post = reactive(fields())

const theme: Ref<string> = useKeptRef('light', { key: 'theme' })
theme.value = 'dark'
useKeptRef<'list' | 'grid'>('list', { key: () => `view-${id.value}`, scope: id }).value = 'grid'
useKeptRef(fields, { key: computed(() => null), exclude: ['author.name'] }).value.title satisfies string
// @ts-expect-error No such path.
useKeptRef(fields(), { key: 'a', exclude: ['author.age'] })
// @ts-expect-error There is no key.
useKeptRef(0, {})

const { keeper, status } = useKeep(post, { key: 'a', only: ['rows.*.price'], deep: false })
keeper.value?.set({ author: { name: 'Ada' } })
status.value.dirty satisfies boolean
useKeep(ref(fields()), { key: 'a', only: ['author.name'] })
useKeep(shallowRef(fields()), { key: 'a', only: ['author.name'] })
useKeep(reactive({ value: '', other: 1 }), { key: 'a', only: ['other'] })
useKeep(defineStore('post', { state: fields })(), { key: 'a', only: ['author.name'] })
// @ts-expect-error No such path.
useKeep(post, { key: 'a', only: ['rows.*.cost'] })
// @ts-expect-error A ref's paths begin inside its value.
useKeep(ref(fields()), { key: 'a', only: ['value'] })

const form = useForm(fields())
useKeep(form, { key: 'a', exclude: ['author.name'] })
// @ts-expect-error A helper of the form is no field.
useKeep(form, { key: 'a', exclude: ['processing'] })

const saving = useAutosave(post, {
  key: 'a',
  ttl: 1000,
  exclude: ['author'],
  fields: { title: { trigger: 'blur' } },
  save: async (changes, { state }) => ({ length: (changes.title ?? state.title).length }),
  accept: (reply) => ({ rows: [{ price: reply.length }] }),
})
saving.status.value.pending satisfies boolean
saving.saver.value?.flush().then((result) => result.ok && (result.reply?.length satisfies number | undefined))
// @ts-expect-error No such path.
useAutosave(post, { key: 'a', save() {}, fields: { titel: { trigger: 'blur' } } })

useStatus(undo(keeper.value!)).value.canUndo satisfies boolean
// @ts-expect-error There may be no keeper yet.
useStatus(keeper).value.dirty satisfies boolean

const split = ref<CodeLayoutSplitNInstance | null>(null)
const layout = useKeptLayout(() => split.value && splitLayout(split.value, (title) => ({ title })), { key: 'a' })
layout.keeper.value?.reset()
layout.versions.value?.restore(layout.versionList.value[0].id)

useKeep(ref<{ title: string } | null>(null), { key: 'a', exclude: ['title'] })
useKeep(ref<{ title: string }>(), { key: 'a', exclude: ['title'] })
// @ts-expect-error No such path.
useKeep(ref<{ title: string } | null>(null), { key: 'a', exclude: ['body'] })
