// Delivers a reply or a veto. It sends only their blocks, and never the text around them.

const LARGEST_FILE = 16 * 1024 * 1024
const NOT_SENT = 'Nothing from it was kept or sent.'
const UNWRAP = 'If it is a saved mail or a document, open it, then paste its text or add its attachment.'
const DAMAGED = `It is damaged. ${UNWRAP} Otherwise ask for another copy.`
const SECRET_MARKS = /LATINKEY(SHARE|QR|KITENTRY)|Thisisalatinkey(share|card)|AGE-SECRET-KEY|PRIVATEKEY-/

/** @type {Record<string, string>} */
const OUTCOMES = {
  counted: 'The answer has arrived, and is counted.',
  completed: 'The answer has arrived. With it there are enough.',
  already_counted: 'This answer had already been counted.',
  adds_nothing: 'The answer has arrived, but adds nothing to those before it.',
  not_needed: 'The answer has arrived, but is no longer needed.',
  vetoed: 'The veto has arrived, and the request is stopped.',
  already_vetoed: 'The request had already been stopped.',
}

/** @typedef {{ kind: 'reply' | 'veto', text: string, ceremony: string, holder: string }} Answer */
/** @type {Answer | undefined} */
let answer
/** @type {string | undefined} */
let invitation

/** @param {string} id */
const the = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id))

/** @param {string} text */
const say = (text) => void (the('status').textContent = text)

/** @param {string} squeezed @param {string} label @returns {string[]} */
function blocks(squeezed, label) {
  const name = label.replaceAll(' ', '')
  const whole = new RegExp(`-BEGIN${name}-+((?:(?!-BEGIN).)*?)-----END${name}`, 'g')
  return [...new Set([...squeezed.matchAll(whole)].map((found) => found[1]))]
}

/** @param {string} label @param {string} body */
const armor = (label, body) => `-----BEGIN ${label}-----\n${body}\n-----END ${label}-----\n`

/** Unverified: the dealer checks them. Text that has strayed into a token spoils them. @param {string} token */
function claimsOf(token) {
  try {
    const bytes = Uint8Array.from(atob(token.replace(/^v4\.public\./, '').replaceAll('-', '+').replaceAll('_', '/')), (c) => c.charCodeAt(0))
    return JSON.parse(new TextDecoder().decode(bytes.slice(0, -64)))
  } catch {
    throw new Error(DAMAGED)
  }
}

/** @param {string} text */
function take(text) {
  const squeezed = text.replace(/[\u2010-\u2012\u2212]/g, '-').replace(/[^A-Za-z0-9+/=_.-]/g, '')
  if (SECRET_MARKS.test(squeezed)) throw new Error('It holds a share, a card, a kit or a key. Those never belong here.')
  const [invitations, approvals, vetoes, shares] = ['LATINKEY INVITATION', 'LATINKEY APPROVAL', 'LATINKEY VETO', 'AGE ENCRYPTED FILE']
    .map((label) => blocks(squeezed, label))
  const [token, ...more] = [...approvals, ...vetoes]
  if (more.length > 0 || invitations.length > 1) throw new Error('It holds several answers or invitations. Deliver one at a time.')
  if (!token && invitations.length === 0) throw new Error(`It is no whole answer, invitation or veto. ${UNWRAP}`)
  invitations.forEach(claimsOf)
  const claims = token && claimsOf(token)
  if (token && !(/^[0-9a-f]{32}$/.test(claims?.ceremony) && typeof claims.holder === 'string')) throw new Error(DAMAGED)
  if (shares.length > (claims?.share ? 1 : 0)) throw new Error('It holds a locked file that is no part of an answer, and may be a share.')
  invitation = invitations[0] ?? invitation
  if (!token) return
  const kind = vetoes.length > 0 ? 'veto' : 'reply'
  const parts = [armor(kind === 'veto' ? 'LATINKEY VETO' : 'LATINKEY APPROVAL', token), ...shares.map((share) => armor('AGE ENCRYPTED FILE', share))]
  answer = { kind, text: parts.join(''), ceremony: claims.ceremony, holder: claims.holder }
}

/** @param {[name: string, read: () => Promise<string>][]} sources */
async function add(sources) {
  const refusals = []
  for (const [name, read] of sources) {
    try {
      take(await read())
    } catch (failure) {
      refusals.push(`${name} was refused. ${/** @type {Error} */ (failure).message} ${NOT_SENT}`)
    }
  }
  const ready = answer?.kind === 'veto' || (answer && invitation)
  the('send').hidden = !ready
  const next = ready ? `The ${answer?.kind === 'veto' ? 'veto' : 'answer'} of ${answer?.holder} is ready to deliver.`
    : answer ? 'Now add the invitation.' : invitation ? 'Now add the answer.' : ''
  say([...refusals, next].join(' ').trim())
}

/** @param {FileList | null | undefined} files */
function addFiles(files) {
  add([...(files ?? [])].map((file) => [file.name, async () => {
    if (file.size > LARGEST_FILE) throw new Error('It is too large to be an answer.')
    return file.text()
  }]))
}

async function send() {
  const sent = answer
  if (!sent) return
  const [route, body] = sent.kind === 'veto' ? ['veto', { veto: sent.text }] : ['submissions', { invitation, reply: sent.text }]
  say('Delivering…')
  try {
    const response = await fetch(`v1/ceremonies/${sent.ceremony}/${route}`, {
      method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body),
    })
    const result = await response.json()
    if (!response.ok) return say(`It was not accepted: ${result.detail ?? response.status}`)
    if (answer === sent) answer = undefined
    the('send').hidden = !answer
    the('files').focus()
    say(OUTCOMES[result.outcome] ?? 'It has arrived.')
  } catch {
    say('No answer came, so it may not have arrived. Check the connection and try again. Delivering twice does no harm.')
  }
}

the('files').addEventListener('change', () => {
  addFiles(the('files').files)
  the('files').value = ''
})
the('add-text').addEventListener('click', () => {
  const text = the('text').value
  the('text').value = ''
  add([['The text', async () => text]])
})
the('send').addEventListener('click', send)
addEventListener('dragover', (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault())
addEventListener('drop', (event) => {
  if (!event.dataTransfer?.files.length) return
  event.preventDefault()
  addFiles(event.dataTransfer.files)
})
