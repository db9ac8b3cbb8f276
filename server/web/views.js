// The three views: all deals, one deal, and the whole log.

import { get } from './api.js'
import { ceremoniesPanel } from './ceremonies.js'
import { badge, dealLink, el, facts, fill, given, onChange, section, table, when } from './dom.js'
import { drills } from './drills.js'
import { hierarchyView } from './hierarchy.js'
import { logPanel } from './log.js'
import { pager } from './pager.js'

const PAGE = 20
const TONES = /** @type {const} */ ({ active: 'good', pending: 'warn', retired: 'plain' })
const NOTICES = {
  active: null,
  pending: 'This deal comes from a rotation, and takes over once a quorum of its holders has proved possession.',
  retired: 'This deal is retired: the dealer no longer recovers it.',
}
const FAULTS = {
  damaged: 'The dealer’s copy of this deal is damaged. Run latinkeyd check, and restore a backup.',
  erased: 'This deal is retired, and the dealer’s sealed secret is erased.',
  locked_out: 'So many shares are revoked that nobody can recover through this dealer.',
}

/** @param {Content} content */
const heading = (content) => el('h1', { tabindex: '-1' }, content)

/** @param {Deal} deal */
const titleOf = ({ label, id }) => (label ? given(label) : `Deal ${id.slice(0, 8)}`)

/** @param {Deal} deal */
const policyOf = ({ policy }) => el('code', {}, policy === null ? 'set by a layout' : given(policy))

/** @param {Deal} deal */
const stateOf = ({ state, fault, online_only, exposure }) => [
  fault ? badge(fault.replace('_', ' '), fault === 'erased' ? 'plain' : 'bad') : badge(state, TONES[state]),
  online_only && [' ', badge('online only')],
  exposure.some((mark) => mark.ends_enforcement) && [' ', badge('exposed', 'warn')],
]

/** @param {Deal} deal */
function exposureOf({ exposure }) {
  const tone = exposure.some((mark) => mark.ends_enforcement) ? 'warn' : 'plain'
  return exposure.length > 0 && el('div', { id: 'exposure', class: `notice ${tone}` },
    el('strong', {}, 'What has left the dealer, in this deal or its rotations:'),
    el('ul', {}, exposure.map(({ text }) => el('li', {}, given(text)))),
  )
}

/** @param {{deals: Deal[]}} page */
function dealTable({ deals }) {
  if (deals.length === 0) return el('p', { class: 'quiet' }, 'This dealer has made no deal yet.')
  const rows = deals.map((deal) => [
    dealLink(deal.id, titleOf(deal)),
    el('span', { class: 'clamped' }, policyOf(deal)),
    String(deal.holder_count),
    when(deal.created),
    stateOf(deal),
  ])
  return table(['Deal', 'Policy', 'Holders', 'Dealt', 'State'], rows)
}

/** @returns {Panel} */
export function dealsView() {
  /** @type {(after: Cursor) => Promise<{deals: Deal[], next: Cursor}>} */
  const load = (after) => get('deals', { after, limit: PAGE })
  const list = pager('deals', load, dealTable)
  return { element: el('div', { class: 'deals' }, heading('Deals'), list.element), refresh: list.refresh }
}

/** @returns {Panel} */
export function logView() {
  const log = logPanel(null)
  return { element: el('div', {}, heading('Audit log'), log.element), refresh: log.refresh }
}

/** @param {Deal} deal */
function about(deal) {
  const notice = deal.fault ? FAULTS[deal.fault] : NOTICES[deal.state]
  return [
    el('p', { class: 'policy' }, policyOf(deal)),
    facts([
      ['State', stateOf(deal)],
      ['Deal', el('code', {}, deal.id)],
      ['Dealt', [when(deal.created), ' by ', given(deal.creator)]],
      ['Replaces', deal.replaces && dealLink(deal.replaces)],
    ]),
    notice && el('p', { class: `notice ${deal.fault && deal.fault !== 'erased' ? 'bad' : 'warn'}` }, notice),
    exposureOf(deal),
  ]
}

/**
 * Why the dealer would not recover the deal even from every share, or null.
 * @param {Deal} deal
 */
function obstacleOf({ state, fault }) {
  if (fault === 'damaged') return 'The stored deal is damaged.'
  return state === 'retired' ? 'The deal is retired.' : null
}

/**
 * @param {string} id
 * @returns {Panel}
 */
export function dealView(id) {
  const title = heading('Deal')
  const [summary, offline, drilled] = [el('div'), el('div'), el('div')]
  const hierarchy = hierarchyView()
  const ceremonies = ceremoniesPanel(id)
  const log = logPanel(id)
  const body = el('div', { hidden: '' },
    section('Hierarchy', hierarchy.element, offline),
    el('div', { class: 'columns' }, section('Ceremonies', ceremonies.element), section('Drills', drilled)),
    section('Log', log.element),
  )

  const show = onChange((/** @type {[Deal, Hierarchy]} */ [deal, ranks]) => {
    const caveat = !deal.enforced && ranks.holders.some(({ revoked }) => revoked)
    fill(title, titleOf(deal))
    fill(summary, about(deal))
    fill(offline, caveat && el('p', { class: 'notice warn' },
      deal.online_only
        ? 'Revocation cannot undo what has already left the dealer.'
        : 'Revocation binds only this dealer: a revoked share still counts when a quorum combines offline.'))
    const obstacle = obstacleOf(deal)
    fill(drilled, obstacle ? el('p', { class: 'quiet' }, `Drills vouch for nothing here. ${obstacle}`) : drills(ranks))
    hierarchy.show(ranks, obstacle)
    body.hidden = false
  })

  async function refresh() {
    /** @type {Promise<[Deal, Hierarchy]>} */
    const answers = Promise.all([get(`deals/${id}`), get(`deals/${id}/hierarchy`)])
    await Promise.all([answers.then(show), ceremonies.refresh(), log.refresh()])
  }
  return { element: el('div', {}, title, summary, body), refresh }
}
