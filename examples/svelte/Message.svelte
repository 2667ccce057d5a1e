<script>
  import { keepForm, trackSubmit } from 'keepstate'

  const { to } = $props()
  let message = $state('')

  // A keeper is a store, so `$keeper` is its status.
  let keeper = $state.raw()

  function draft(form, key) {
    keeper = keepForm(form, { key })
    return { destroy: keeper.destroy }
  }

  function send(event) {
    event.preventDefault()
    const body = JSON.stringify(Object.fromEntries(new FormData(event.currentTarget)))
    // A failure leaves the draft as it is.
    trackSubmit(keeper, fetch(`/api/svelte-${to}`, { method: 'PUT', body })).catch(console.error)
  }
</script>

<form class="card" use:draft={`svelte-message-${to}`} onsubmit={send}>
  <label>Subject <input name="subject" /></label>
  <label>Message <textarea name="message" rows="4" bind:value={message}></textarea></label>
  <small>{message.length} characters</small>
  <div class="row">
    <button type="submit">Send</button>
    <button type="button" disabled={!$keeper?.savedAt} onclick={() => keeper.discard()}>Discard</button>
    <span role="status">Draft: {$keeper?.phase ?? 'loading'}</span>
  </div>
</form>
