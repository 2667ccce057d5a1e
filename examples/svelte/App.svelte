<script>
  import { keep } from 'keepstate'
  import { onMount, tick } from 'svelte'
  import { toStore } from 'svelte/store'
  import Message from './Message.svelte'

  let prefs = $state({ recipient: 'Ada' })
  const keepPrefs = () =>
    keep(
      {
        capture: () => $state.snapshot(prefs),
        restore: (saved) => (prefs = saved),
        watch: toStore(() => $state.snapshot(prefs)).subscribe,
      },
      { key: 'svelte-prefs' },
    )

  // Both wait a moment, since during a teardown Svelte shows the state as it was before its last change.
  onMount(() => {
    const keeping = tick().then(keepPrefs)
    return () => keeping.then(({ destroy }) => destroy())
  })
</script>

<section class="card">
  <h2>A draft for each recipient</h2>
  <label>
    To
    <select bind:value={prefs.recipient}>
      <option>Ada</option>
      <option>Grace</option>
    </select>
  </label>
</section>

<!-- A new recipient gets a new form, and so a new keeper. -->
{#key prefs.recipient}
  <Message to={prefs.recipient} />
{/key}
