// Puts the library's findings into the page. Whatever came from outside is only ever set as text.

/** @param {string} id */
const the = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id))

/** @param {string} tag @param {string} className @param {(string | Node)[]} children */
function element(tag, className, ...children) {
  const made = document.createElement(tag)
  made.className = className
  made.append(...children)
  return made
}

/** Isolated, so that a name in another script cannot reorder its sentence. @param {string} text */
function theirs(text) {
  const made = element('bdi', '', text)
  made.translate = false
  return made
}

/** @param {string} text */
const sentence = (text) => text.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1)).replace(/([^.])$/, '$1.')

/** @param {string} words @param {string} name @param {() => void} act */
function itemButton(words, name, act) {
  const button = element('button', 'plain', words)
  button.setAttribute('aria-label', `${words} ${name}`)
  button.addEventListener('click', act)
  return button
}

const KIND_WORDS = { shares: 'Read.', key: 'A key.', invitation: 'An invitation.', 'big file': 'The locked file.', other: '' }
const HARMLESS = ['repaired', 'duplicate']

/** @param {State} state @param {number} index */
function findingsOf(state, index) {
  const item = state.items[index]
  const problem = added[index].problem ?? item.problem
  const notes = added[index].problem ? [] : state.notes.filter((note) => note.source === item.name)
  const texts = [problem, ...notes.map((note) => note.message.slice(item.name.length).replace(/^[:,] /, ''))]
  const lines = [...new Set(texts.filter(Boolean).map(sentence))]
  return {
    trouble: problem !== '' || notes.some((note) => !HARMLESS.includes(note.kind)),
    lines: [added[index].remark ?? (lines.length > 0 ? '' : KIND_WORDS[item.kind]), ...lines].filter(Boolean),
  }
}

/** @param {State} state @param {(item: Added, change: boolean) => void} remove */
function showItems(state, remove) {
  the('items').replaceChildren(...state.items.map(({ name }, index) => {
    const item = added[index]
    const { trouble, lines } = findingsOf(state, index)
    const about = element('div', '', element('strong', '', theirs(name)), ...lines.map((line) => element('p', '', line)))
    const buttons = element('div', '', itemButton('Remove', name, () => remove(item, false)))
    if (item.typed !== undefined) buttons.prepend(itemButton('Change', name, () => remove(item, true)))
    return element('li', trouble ? 'box warn' : 'box', about, buttons)
  }))
  the('list').hidden = state.items.length === 0
  the('deal').textContent = state.deal && `These shares are of deal number ${state.deal}.`
  the('locked').hidden = !state.wantsPassphrase
}

/** @param {string} mood @param {(string | Node)[][]} lines */
function showStatus(mood, ...lines) {
  the('status').className = `box ${mood}`
  the('status').replaceChildren(...lines.map((line) => element('p', '', ...line)))
}

/** @param {State} state @param {boolean} invited */
function showCount(state, invited) {
  const names = state.used.flatMap((name, i) => [i === 0 ? '' : i + 1 === state.used.length ? ' and ' : ', ', theirs(name)])
  const troubled = state.items.filter((_, index) => findingsOf(state, index).trouble).length
  const lines = [names.length > 0 ? ['Counted: ', ...names, '.'] : ['Nobody is counted yet.']]
  const answering = invited && state.used.length < 2
  if (state.label) lines.unshift(['The secret is called ', element('strong', '', theirs(state.label)), '.'])
  if (state.ready) lines.push([element('strong', '', 'That is enough.')])
  else if (state.obstacle && !(answering && names.length > 0)) lines.push([state.obstacle])
  else if (state.advice && !answering) lines.push(['That is not enough yet. ', state.advice])
  if (troubled > 0) lines.push([`${troubled === 1 ? 'One thing in the list below has a problem' : `${troubled} things in the list below have problems`}.`])
  if (state.wantsPassphrase) lines.push(['A passphrase is needed.'])
  if (invited) lines.push(['The invitation is below.'])
  showStatus(state.ready ? 'good' : state.obstacle && !answering ? 'warn' : '', ...lines)
}

/** The secret as text, if showing it loses nothing. @param {Uint8Array} secret */
function asText(secret) {
  try {
    const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(secret)
    return /(?![\t\n]|\r\n)[\p{Cc}\p{Cf}]/u.test(text) ? undefined : text
  } catch {
    return undefined
  }
}

/** @param {Uint8Array} [secret] none to hide it */
function showSecret(secret) {
  const text = secret && asText(secret)
  the('shown').hidden = !secret
  the('show').textContent = secret ? 'Hide the secret' : 'Show the secret'
  the('show').setAttribute('aria-expanded', String(!!secret))
  the('secret').textContent = text ?? Array.from(secret ?? [], (byte) => byte.toString(16).padStart(2, '0')).join('')
  the('shown-help').textContent = text === undefined
    ? 'This secret is not plain text, so it is shown in hexadecimal. A program that needs it will most likely want the saved file.'
    : 'Capitals and spaces matter.'
}

/** Each labelled line of the library's becomes a term. @param {string} lines */
function showTerms(lines) {
  the('terms').replaceChildren(...lines.split('\n').filter(Boolean).flatMap((line) => {
    const [, label, text] = /** @type {string[]} */ (line.match(/^(?:([A-Z][A-Za-z ]{0,9}):)?\s*(.*)$/s))
    return [...(label ? [element('dt', '', label)] : []), element('dd', '', text)]
  }))
}
