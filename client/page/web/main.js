// What each control does.

/** @type {State} */
let state
/** @type {Terms | undefined} */
let terms
let answerName = ''
let typedCount = 0
let queue = Promise.resolve()

/**
 * Runs one task after another. A refusal is told at `place`.
 * @param {() => unknown} task @param {string} [place]
 */
function run(task, place) {
  queue = queue.then(async () => {
    try {
      await task()
    } catch (failure) {
      const words = failure instanceof Refusal
        ? sentence(failure.message)
        : `Something went wrong (${failure}). Your shares are unharmed. Load this page again, or try another browser.`
      if (place) the(place).textContent = words
      else showStatus('warn', [words])
    }
  })
}

/** Takes away what no longer follows from the list, changes the list, and shows the outcome. @param {() => unknown} task */
function change(task) {
  run(async () => {
    showSecret()
    showAnswer()
    for (const id of ['result', 'invitation', 'stopping']) the(id).hidden = true
    the('saved').textContent = the('veto-status').textContent = ''
    showStatus('', ['Working…'])
    await new Promise((drawn) => setTimeout(drawn, 20))
    try {
      await task()
    } finally {
      settle()
      if (document.activeElement !== the('text') || state.ready) the(state.ready ? 'result' : 'status').scrollIntoView({ block: 'nearest' })
    }
  })
}

function settle() {
  state = JSON.parse(callForText('settle'))
  const invited = state.items.some((item) => item.kind === 'invitation')
  showItems(state, takeAway)
  showCount(state, invited)
  showResult()
  the('invitation').hidden = !invited
  the('stopping').hidden = !state.canVeto || state.used.length !== 1
  terms = undefined
  if (invited) readInvitation()
}

/** @param {Added} item @param {boolean} toChange */
function takeAway(item, toChange) {
  if (toChange) the('text').value = [the('text').value, item.typed].filter(Boolean).join('\n')
  the(toChange ? 'text' : 'count-title').focus()
  change(() => added.includes(item) && removeItem(added.indexOf(item)))
}

function showResult() {
  const tooLarge = (state.big && added[state.big.item].file?.size || 0) > LARGEST_BIG_FILE + MIB
  const keyAlone = state.file !== undefined && (!state.big || tooLarge)
  the('result').hidden = !state.ready
  the('show').hidden = state.file !== undefined
  the('save').textContent = state.file === undefined ? 'Save it as a file' : keyAlone ? 'Save only the key' : 'Unlock and save the file'
  the('save').className = keyAlone && !tooLarge ? 'plain' : ''
  the('save').onclick = () => run(keyAlone || !state.big ? saveSecret : saveBigFile, 'saved')
  the('result-help').textContent =
    state.file === undefined ? 'Make sure that nobody else can see your screen.'
    : tooLarge ? `This page unlocks files of up to ${LARGEST_BIG_FILE / MIB} MiB, and ${state.file} is larger. Save its key. The free program "age" then unlocks it: age -d -i key.txt -o unlocked FILE`
    : keyAlone ? `The shares hold the key to a locked file named ${state.file}. Find that file, and add it above.`
    : `The secret is the locked file ${state.file}.`
}

/** @param {string} name @param {BlobPart[]} parts */
function save(name, parts) {
  download(name, parts)
  the('saved').textContent = `Look for ${name} in your downloads. Anybody who gets that file can read it, so move it somewhere safe.`
}

function saveSecret() {
  const secret = call('secret')
  save(state.file !== undefined ? 'key.txt' : asText(secret) === undefined ? 'secret.bin' : 'secret.txt', [secret])
  secret.fill(0)
}

async function saveBigFile() {
  if (!state.big) return
  const parts = await openBigFile(state.big, (percent) => {
    const words = `Unlocking… ${percent}%`
    if (the('saved').textContent !== words) the('saved').textContent = words
  }).catch((failure) => {
    throw new Refusal(`Nothing was saved: ${failure.message.replace(/\.$/, '')}. Add another copy of the locked file`)
  })
  save(state.file?.replace(/\.age$/, '') || 'unlocked', parts)
}

function readInvitation() {
  showAnswer()
  the('consent').hidden = true
  the('agree').checked = false
  the('reply-status').textContent = ''
  terms = undefined
  try {
    terms = /** @type {Terms} */ (JSON.parse(callForText('terms', the('vouched').value.trim())))
  } catch (failure) {
    if (!(failure instanceof Refusal)) throw failure
    the('invitation-status').textContent = sentence(failure.message)
    return
  }
  the('vouching').hidden = !terms.needsKey && the('vouched').value === ''
  the('ceremony').value = terms.ceremony
  the('consent').hidden = terms.obstacle !== ''
  the('invitation-status').textContent = terms.obstacle ? sentence(terms.obstacle)
    : terms.drill ? 'The signature is good. This is a drill: your answer proves that you still have your share, and does not hold it.'
    : 'The signature is good. Read all of the terms. If you did not expect this, ask the person who opened it, by a way that you trust.'
  the('agree-words').textContent = `I agree to these terms, and to send ${terms.content} of ${state.used[0]}.`
  showTerms(`${terms.lines}Dealer: ${terms.url}`)
}

/** @param {'reply' | 'veto'} [kind] none to take it away @param {string} text */
function showAnswer(kind, text = '') {
  the('sending').hidden = !kind
  the('answer').value = text
  if (!kind) return
  answerName = `${state.used[0]}.${kind}.txt`
  const address = terms ? `${terms.url.replace(/\/$/, '')}/reply` : "the service's address followed by /reply"
  the('sending-help').textContent = kind === 'veto'
    ? `Nothing is stopped until your veto arrives, so deliver it now. Open ${address} and add this file there. Anybody can do that for you.`
    : `Nothing has been sent yet. Open ${address} and add this file there, with the invitation. Or send this file to the person who invited you. Never send your share or card.`
  the('sending-title').focus()
}

function makeReply() {
  the('reply-status').textContent = ''
  if (!the('agree').checked) {
    the('agree').focus()
    throw new Refusal('Tick the box below the terms if you agree to them')
  }
  showAnswer('reply', callForText('reply', the('vouched').value.trim()))
}

/** @param {FileList | null | undefined} list */
function addFiles(list) {
  const files = [...(list ?? [])]
  if (files.length > 0) change(async () => { for (const file of files) await addFile(file) })
}

/** Empties a field, and gives what it held. @param {string} id */
function take(id) {
  const { value } = the(id)
  the(id).value = ''
  return value
}

function addText() {
  const typed = take('text')
  the('text').focus()
  if (typed.trim()) change(() => addItem({ name: `Text ${++typedCount}`, typed }, `${typed}\n`))
}

function unlock() {
  const passphrase = take('passphrase')
  if (!passphrase) return
  change(() => call('passphrase', [passphrase]))
  run(() => the('locked').hidden && the('count-title').focus())
}

async function begin() {
  await startLibrary()
  forgetFiles()
  forgetPictures()
  typedCount = 0
  for (const id of ['text', 'passphrase', 'vouched', 'ceremony']) take(id)
  the('vouching').hidden = true
  const packed = embedded('kit')
  if (packed.length === 0) return
  /** @type {{label: string | null, policy: string | null, text: string}} */
  const kit = JSON.parse(new TextDecoder().decode(packed))
  addItem({ name: 'The kit in this page', remark: 'Cards and keys open it.' }, kit.text)
  the('kit-label').replaceChildren(theirs(kit.label ?? 'one secret'))
  the('kit-policy').textContent = kit.policy
  the('kit-rule').hidden = !kit.policy
  the('greeting').hidden = false
}

/** @param {string} button @param {() => void} act @param {string} [field] in which Enter does the same */
function on(button, act, field) {
  the(button).addEventListener('click', act)
  if (field) the(field).addEventListener('keydown', (event) => event.key === 'Enter' && act())
}

on('add-text', addText)
on('unlock', unlock, 'passphrase')
on('show', () => run(() => showSecret(the('shown').hidden ? call('secret') : undefined), 'saved'))
on('vouch', () => run(readInvitation, 'invitation-status'), 'vouched')
on('reply', () => run(makeReply, 'reply-status'))
on('veto', () => run(() => {
  the('veto-status').textContent = ''
  showAnswer('veto', callForText('veto', the('ceremony').value.trim()))
}, 'veto-status'), 'ceremony')
on('save-answer', () => download(answerName, [the('answer').value]))
on('forget', () => change(begin))
the('files').addEventListener('change', () => {
  addFiles(the('files').files)
  take('files')
})
addEventListener('paste', (event) => event.clipboardData?.types.includes('text/plain') || addFiles(event.clipboardData?.files))
addEventListener('dragover', (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault())
addEventListener('drop', (event) => {
  if (event.dataTransfer?.files.length) event.preventDefault()
  addFiles(event.dataTransfer?.files)
})
// A browser may keep a page alive after it is left, for the Back button.
addEventListener('pagehide', () => change(begin))

run(async () => {
  await begin()
  settle()
  the('not-running').hidden = true
  the('running').hidden = false
}, 'not-running')
