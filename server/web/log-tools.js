// Filtering the log, and downloading it with its evidence.

import { get, messageOf } from './api.js'
import { el, fill, given } from './dom.js'

/** Suggestions only: any action may be typed. */
const ACTIONS = [
  'ceremony.collected', 'ceremony.completed', 'ceremony.opened', 'ceremony.vetoed', 'deal.created', 'deal.recovered',
  'deal.rotated', 'holder.appointed', 'holder.revoked', 'share.submitted', 'token.created',
]
const DAY_MS = 24 * 60 * 60 * 1000

/** @typedef {Record<string, string | null>} Filter parameters of GET /v1/log */

/**
 * @param {HTMLInputElement} input of a date
 * @param {number} days to add
 */
function midnight({ valueAsNumber }, days) {
  return Number.isNaN(valueAsNumber) ? null : new Date(valueAsNumber + days * DAY_MS).toISOString()
}

/**
 * @param {boolean} ofOneDeal
 * @param {(filter: Filter) => void} apply
 */
export function filterForm(ofOneDeal, apply) {
  const text = { type: 'text', autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false' }
  const day = { type: 'date', min: '1970-01-01', max: '9998-12-31' }
  const action = el('input', { ...text, list: 'actions', placeholder: 'deal.recovered' })
  const actor = el('input', { ...text, placeholder: 'admin, or holder:ann' })
  const deal = el('input', { ...text, pattern: '\\s*[0-9a-fA-F]{32}\\s*', title: 'All 32 digits of the deal’s id' })
  const [first, last] = [el('input', day), el('input', day)]
  const field = (/** @type {string} */ name, /** @type {HTMLElement} */ input) => el('label', {}, name, input)
  const form = el('form', { class: 'filter', role: 'search', 'aria-label': 'Filter the log' },
    field('Action', action), field('Actor', actor), !ofOneDeal && field('Deal', deal),
    field('From (UTC)', first), field('Through', last),
    el('button', { type: 'submit' }, 'Filter'), el('button', { type: 'reset' }, 'Clear'),
    el('datalist', { id: 'actions' }, ACTIONS.map((value) => el('option', { value }))),
  )
  form.addEventListener('submit', (event) => {
    event.preventDefault()
    apply({
      action: action.value.trim().toLowerCase() || null,
      actor: actor.value.trim().normalize() || null,
      deal: deal.value.trim().toLowerCase() || null,
      since: midnight(first, 0),
      until: midnight(last, 1),
    })
  })
  form.addEventListener('reset', () => apply({}))
  return form
}

/** The dealer lays the file out, so it is the one that `latinkey log export` writes. */
async function fetchExport() {
  const pieces = []
  /** @type {Cursor} */
  let after = null
  do {
    /** @type {{text: string, next: Cursor}} */
    const piece = await get('log/export', { after })
    pieces.push(new Blob([piece.text]))
    after = piece.next
  } while (after !== null)
  return new Blob(pieces, { type: 'application/jsonl' })
}

export function downloadRow() {
  const button = el('button', { type: 'button' }, 'Download evidence')
  const note = el('p', { class: 'quiet', role: 'status' })
  const explain = () => fill(note,
    'The whole log, with the holders’ approvals. Check it with ',
    el('code', {}, 'latinkey log verify FILE --dealer KEY'), '.',
  )
  let link = ''
  button.addEventListener('click', async () => {
    if (button.ariaDisabled === 'true') return
    button.ariaDisabled = 'true'
    fill(note, 'Fetching the log…')
    try {
      const file = await fetchExport()
      URL.revokeObjectURL(link)
      link = URL.createObjectURL(file)
      el('a', { href: link, download: `latinkey-log-${new Date().toISOString().slice(0, 10)}.jsonl` }).click()
      explain()
    } catch (error) {
      fill(note, el('strong', {}, 'Nothing was saved: '), given(messageOf(error)))
    }
    button.ariaDisabled = 'false'
  })
  explain()
  return el('div', { class: 'row' }, note, button)
}
