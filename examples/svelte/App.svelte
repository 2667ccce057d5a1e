<script>
  import { keep } from 'keepstate'
  import { onMount } from 'svelte'
  import { toStore } from 'svelte/store'
  import Message from './Message.svelte'

  let prefs = $state({ recipient: 'Ada' })
  onMount(() => {
    const { destroy } = keep(
      {
        capture: () => $state.snapshot(prefs),
        restore: (saved) => (prefs = saved),
        watch: toStore(() => $state.snapshot(prefs)).subscribe,
      },
      { key: 'svelte-prefs' },
    )
    return destroy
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
