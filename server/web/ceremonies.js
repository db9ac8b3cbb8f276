// A deal's ceremonies, with the progress of those that are open.

import { TITLES, withCountdown } from './activity.js'
import { get } from './api.js'
import { badge, dealLink, el, facts, given, names, span, when } from './dom.js'
import { pager } from './pager.js'

const PAGE = 5

/** @typedef {{ceremonies: Ceremony[], next: Cursor}} Page */

const TONES = /** @type {const} */ ({ open: 'warn', complete: 'good', cancelled: 'plain', expired: 'plain', vetoed: 'bad' })

/**
 * @param {string} deal
 * @param {Cursor} after
 * @returns {Promise<Page>}
 */
async function load(deal, after) {
  /** @type {Page} */
  const page = await get('ceremonies', { deal, after, limit: PAGE })
  const withProgress = page.ceremonies.map((ceremony) =>
    ceremony.state === 'open' ? /** @type {Promise<Ceremony>} */ (get(`ceremonies/${ceremony.id}`)) : ceremony,
  )
  return { ceremonies: (await Promise.all(withProgress)).map(withCountdown), next: page.next }
}

/** @param {Ceremony} ceremony */
function progress({ state, purpose, submitted, absent, advice, quorum }) {
  const done = submitted.map(({ holder, time }) => el('li', { class: 'badge good', title: time }, '✓ ', given(holder)))
  const drilled = quorum ? 'Those who answered could recover.' : advice
  const next = purpose === 'drill' ? drilled : advice
  return [
    done.length > 0
      ? el('ul', { class: 'submitted', 'aria-label': 'Submitted' }, done)
      : el('p', { class: 'quiet' }, `Nobody ${state === 'open' ? 'has submitted yet' : 'submitted'}.`),
    state === 'open' && !!absent?.length && el('p', { class: 'quiet' }, 'Not yet: ', names(absent), '.'),
    state === 'open' && next && el('p', {}, given(next)),
  ]
}

/** @param {Ceremony} ceremony */
function card(ceremony) {
  const { purpose, state, appointee, stands_for, reason, recipient, completed, collected, new_deal } = ceremony
  const { blind, delay, countdown, releases_at, vetoed_by } = ceremony
  const policy = ceremony.rotation?.policy
  return el('article', { class: 'card' },
    el('h3', {},
      TITLES[purpose] ?? purpose,
      appointee && stands_for && [' of ', given(appointee), ' for ', given(stands_for)],
      ' ',
      countdown ? badge('waiting', 'warn') : badge(state, TONES[state]),
      blind && [' ', badge('blind')],
    ),
    countdown && releases_at && el('p', { class: 'notice warn', 'aria-live': 'off' },
      el('strong', {}, `The result is released in ${countdown}`), ', at ', when(releases_at),
      '. Until then any holder can stop it with ', el('code', {}, 'latinkey veto'), '.',
    ),
    reason && el('blockquote', {}, given(reason)),
    progress(ceremony),
    facts([
      ['Opened', [when(ceremony.opened), ' by ', given(ceremony.opener)]],
      ['Deadline', !completed && when(ceremony.deadline)],
      ['Completed', completed && when(completed)],
      ['Delay', !!delay && span(delay)],
      ['Vetoed by', vetoed_by && given(vetoed_by)],
      ['Collected', collected && when(collected)],
      ['New policy', policy && given(policy)],
      ['New deal', new_deal && dealLink(new_deal)],
      ['Result goes to', recipient && el('code', {}, recipient)],
      ['Ceremony', el('code', {}, ceremony.id)],
    ]),
  )
}

/** @param {string} deal */
export function ceremoniesPanel(deal) {
  const panel = pager(
    'ceremonies',
    (after) => load(deal, after),
    ({ ceremonies }) => (ceremonies.length > 0 ? ceremonies.map(card) : el('p', { class: 'quiet' }, 'None so far.')),
  )
  panel.element.setAttribute('aria-live', 'polite')
  return panel
}
