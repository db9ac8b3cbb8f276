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

/** @param {Content} content */
const heading = (content) => el('h1', { tabindex: '-1' }, content)

/** @param {Deal} deal */
const titleOf = ({ label, id }) => (label ? given(label) : `Deal ${id.slice(0, 8)}`)

/** @param {Deal} deal */
const policyOf = ({ policy }) => el('code', {}, policy === null ? 'set by a layout' : given(policy))

/** @param {Deal} deal */
const stateOf = ({ state, online_only }) => [badge(state, TONES[state]), online_only && [' ', badge('online only')]]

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
  const notice = NOTICES[deal.state]
  return [
    el('p', { class: 'policy' }, policyOf(deal)),
    facts([
      ['State', stateOf(deal)],
      ['Deal', el('code', {}, deal.id)],
      ['Dealt', [when(deal.created), ' by ', given(deal.creator)]],
      ['Replaces', deal.replaces && dealLink(deal.replaces)],
    ]),
    notice && el('p', { class: 'notice warn' }, notice),
  ]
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
    const caveat = !deal.online_only && ranks.holders.some(({ revoked }) => revoked)
    fill(title, titleOf(deal))
    fill(summary, about(deal))
    fill(offline, caveat && el('p', { class: 'notice warn' },
      'Revocation binds only this dealer: a revoked share still counts when a quorum combines offline.'))
    fill(drilled, drills(ranks))
    hierarchy.show(ranks)
    body.hidden = false
  })

  async function refresh() {
    /** @type {Promise<[Deal, Hierarchy]>} */
    const answers = Promise.all([get(`deals/${id}`), get(`deals/${id}/hierarchy`)])
    await Promise.all([answers.then(show), ceremonies.refresh(), log.refresh()])
  }
  return { element: el('div', {}, title, summary, body), refresh }
}
