// The three views: all deals, one deal, and the whole log.

import { loadUnderWay, stage } from './activity.js'
import { get } from './api.js'
import { ceremoniesPanel } from './ceremonies.js'
import { badge, counted, dealLink, el, facts, fill, given, onChange, section, span, table, when } from './dom.js'
import { drillAge, drills } from './drills.js'
import { hierarchyView } from './hierarchy.js'
import { logPanel } from './log.js'
import { pager } from './pager.js'

const PAGE = 20
const MOST_UNDER_WAY = 10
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
const stateOf = ({ state, fault, online_only, blind, delay, exposure }) => [
  fault ? badge(fault.replace('_', ' '), fault === 'erased' ? 'plain' : 'bad') : badge(state, TONES[state]),
  blind && [' ', badge('blind')],
  delay ? [' ', badge(`delay ${span(delay)}`)] : online_only && [' ', badge('online only')],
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

/** @typedef {{deals: Deal[], underWay: Ceremony[], next: Cursor}} DealsPage */

/**
 * Those of every deal, since the one that matters may be on another page. Countdowns come first.
 * @param {DealsPage} page
 */
function underWayNotice({ deals, underWay }) {
  const sorted = [...underWay].sort((a, b) => Number(!a.countdown) - Number(!b.countdown))
  const item = (/** @type {Ceremony} */ ceremony) => {
    const deal = deals.find(({ id }) => id === ceremony.deal)
    const link = dealLink(ceremony.deal, deal && titleOf(deal))
    link.dataset.key = ceremony.id
    return el('li', {}, stage(ceremony), ' ', link, ', opened ', when(ceremony.opened), ' by ', given(ceremony.opener))
  }
  const more = sorted.length - MOST_UNDER_WAY
  return sorted.length > 0 && el('section', { class: 'card under-way', 'aria-label': 'Under way' },
    el('h2', {}, 'Under way'),
    el('ul', {}, sorted.slice(0, MOST_UNDER_WAY).map(item)),
    more > 0 && el('p', { class: 'quiet' }, `And ${counted(more, 'other')}.`),
  )
}

/** @param {DealsPage} page */
function dealTable({ deals, underWay }) {
  if (deals.length === 0) return el('p', { class: 'quiet' }, 'This dealer has made no deal yet.')
  const rows = deals.map((deal) => [
    dealLink(deal.id, titleOf(deal)),
    el('span', { class: 'clamped' }, policyOf(deal)),
    String(deal.holder_count),
    when(deal.created),
    drillAge(deal),
    [stateOf(deal), underWay.filter((each) => each.deal === deal.id).slice(0, MOST_UNDER_WAY).map((each) => [' ', stage(each)])],
  ])
  return table(['Deal', 'Policy', 'Holders', 'Dealt', 'Drilled', 'State'], rows)
}

/** @returns {Panel} */
export function dealsView() {
  /** @type {(after: Cursor) => Promise<DealsPage>} */
  const load = async (after) => {
    /** @type {[{deals: Deal[], next: Cursor}, Ceremony[]]} */
    const [page, underWay] = await Promise.all([get('deals', { after, limit: PAGE }), loadUnderWay()])
    return { ...page, underWay }
  }
  const list = pager('deals', load, (page) => [underWayNotice(page), dealTable(page)])
  return { element: el('div', { class: 'deals' }, heading('Deals'), list.element), refresh: list.refresh }
}

/** @returns {Panel} */
export function logView() {
  const log = logPanel(null)
  return { element: el('div', {}, heading('Audit log'), log.element), refresh: log.refresh }
}

/** @param {Deal} deal a blind one */
function recoverersOf({ recoverers }) {
  return el('div', { id: 'recoverers', class: 'notice plain' },
    el('strong', {}, 'The dealer never holds a share of this deal.'),
    ' Holders encrypt theirs to a key that they vouch for themselves, or to a recoverer:',
    el('ul', {}, Object.entries(recoverers ?? {}).map(([name, key]) => el('li', {}, given(name), ' ', el('code', {}, given(key))))),
  )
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
      ['Drill every', !!deal.drill_every && span(deal.drill_every)],
    ]),
    !!deal.delay && el('p', { class: 'quiet' },
      `A result is released ${span(deal.delay)} after its quorum, and until then any holder can veto it.`),
    deal.blind && recoverersOf(deal),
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
