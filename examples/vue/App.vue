<script setup>
import { useAutosave, useKeptRef, vKeep } from 'keepstate/vue'
import { reactive } from 'vue'

const props = defineProps({ saved: Object })

// The state starts from what the server has. Edits stay on this device until they are there too.
const post = reactive({ title: '', body: '', ...props.saved })
const { saver, status } = useAutosave(post, {
  key: 'vue-post',
  save: (changes, { signal }) => fetch('/api/vue-post', { method: 'PATCH', body: JSON.stringify(changes), signal }),
})

const recipient = useKeptRef('Ada', { key: 'vue-recipient' })
</script>

<template>
  <section class="card">
    <h2>A post that saves itself</h2>
    <label>Title <input v-model="post.title" /></label>
    <label>Body <textarea v-model="post.body" rows="4" /></label>
    <div class="row">
      <button :disabled="!status.pending" @click="saver.flush()">Save now</button>
      <button v-if="status.phase === 'paused'" @click="saver.resume()">Resume</button>
      <button v-else @click="saver.pause()">Pause</button>
      <span role="status">{{ status.phase }}</span>
    </div>
  </section>

  <section class="card">
    <h2>A draft for each recipient</h2>
    <label>
      To
      <select v-model="recipient">
        <option>Ada</option>
        <option>Grace</option>
      </select>
    </label>
    <form v-keep="`vue-message-${recipient}`">
      <label>Message <textarea name="message" rows="3" /></label>
    </form>
  </section>
</template>
