// A deal's holders by level, and what happens when some are absent.

import { badge, counted, el, facts, fill, given, names, when } from './dom.js'
import { outcome } from './quorum.js'

/**
 * @param {Holder} holder
 * @param {Hierarchy} hierarchy
 * @param {Set<string>} absent
 */
function holderCard(holder, hierarchy, absent) {
  const tick = el('input', { type: 'checkbox', 'data-key': `absent ${holder.name}` })
  tick.value = holder.name
  tick.checked = absent.has(holder.name)
  tick.setAttribute('aria-label', `${holder.name} is absent`)
  const percent = `${hierarchy.power_exact ? '' : 'about '}${(holder.power * 100).toFixed(1)}%`
  const held = holder.points
    ? counted(holder.points, 'committee point')
    : `${counted(holder.orbits.length, 'orbit')}, ${counted(holder.cells, 'cell')}`
  return el('label', { class: holder.indispensable ? 'holder indispensable' : 'holder' },
    el('span', { class: 'who' }, el('strong', {}, given(holder.name)), el('span', { class: 'tick' }, tick, 'absent')),
    el('progress', { value: String(holder.power), 'aria-hidden': 'true' }),
    el('small', {}, `Power ${percent} · ${held}`),
    holder.indispensable && badge('Indispensable', 'warn'),
    holder.stands_for && el('small', {}, 'Appointed for ', given(holder.stands_for)),
    holder.stand_ins.length > 0 && el('small', {}, 'Also covered by ', names(holder.stand_ins, 4)),
  )
}

/**
 * Holders with the same parts stand together.
 * @param {Holder[]} holders
 * @param {(holder: Holder) => Node} card
 */
function groups(holders, card) {
  return [...new Set(holders.map(({ parts }) => parts))].map((parts) => {
    const cards = holders.filter((holder) => holder.parts === parts).map(card)
    if (cards.length === 1) return cards
    return el('fieldset', { class: 'substitutes' }, el('legend', {}, 'Substitutes for each other'), cards)
  })
}

/**
 * @param {Content} title
 * @param {Content} content
 */
function tier(title, content) {
  return el('div', { class: 'level' }, el('h3', {}, title), el('div', { class: 'holders' }, content))
}

/**
 * @param {Hierarchy} hierarchy
 * @param {Set<string>} absent
 */
function levels(hierarchy, absent) {
  const current = hierarchy.holders.filter((holder) => !holder.revoked)
  const numbers = [...new Set(current.map(({ level }) => level))].sort((a, b) => a - b)
  const card = (/** @type {Holder} */ holder) => holderCard(holder, hierarchy, absent)
  const revoked = hierarchy.holders.flatMap(({ name, revoked }) =>
    revoked ? el('div', { class: 'holder revoked' }, el('strong', {}, given(name)), el('small', {}, when(revoked))) : [],
  )
  return [
    numbers.map((number) => tier(`Level ${number}`, groups(current.filter(({ level }) => level === number), card))),
    revoked.length > 0 && tier('Revoked', revoked),
  ]
}

/** @param {Hierarchy} hierarchy */
function tolerance({ tolerates, tolerates_exact }) {
  if (tolerates === 0 && tolerates_exact) return 'One absence can be enough to block recovery.'
  return `Recovery survives any ${counted(tolerates, 'absence')}${tolerates_exact ? '' : ', and perhaps more'}.`
}

/**
 * @param {Hierarchy} hierarchy
 * @param {Set<string>} ticked
 * @param {string | null} obstacle
 * @returns {[boolean, string, Content]}
 */
function verdict(hierarchy, ticked, obstacle) {
  if (obstacle) return [false, 'Do not count on this dealer to recover.', obstacle]
  if (!hierarchy.recoverable) {
    return [false, 'Nobody can recover through this dealer.', 'Too many shares are revoked.']
  }
  const absent = hierarchy.holders.filter(({ name, revoked }) => !revoked && ticked.has(name)).map(({ name }) => name)
  if (absent.length === 0) return [true, 'With everyone present, the holders can recover.', tolerance(hierarchy)]
  const { recovers, completers } = outcome(hierarchy, ticked)
  const advice = completers.length === 0
    ? ' More than one of them must come back.'
    : [completers.length === 1 ? ' It takes the return of ' : ' It takes the return of one of ', names(completers), '.']
  return [recovers, `The rest ${recovers ? 'can' : 'cannot'} recover.`, ['Absent: ', names(absent), '.', !recovers && advice]]
}

const MOST_LISTED_NAMES = 5000

/** @param {number | null} total */
function coalitionCount(total) {
  if (total === null) return 'Minimal coalitions'
  if (Number.isSafeInteger(total)) return counted(total, 'minimal coalition')
  return `About ${total.toExponential(1).replace('e+', ' × 10^')} minimal coalitions`
}

/** @param {Hierarchy} hierarchy */
function coalitions({ coalitions: all, coalitions_total, coalitions_cut_short, order, theta }) {
  let listed = 0
  const coalitions = all.filter(({ length }) => (listed += length) <= MOST_LISTED_NAMES)
  const cut = coalitions_total === null
    ? `Too many to count; these ${coalitions.length} are a sample.`
    : `The list is cut short after ${coalitions.length}.`
  return [
    el('details', {},
      el('summary', { 'data-key': 'coalitions' }, coalitionCount(coalitions_total)),
      (coalitions_cut_short || coalitions.length < all.length) && el('p', { class: 'quiet' }, cut),
      el('ul', { class: 'coalitions' }, coalitions.map((members) => el('li', {}, names(members, Infinity)))),
    ),
    el('details', {},
      el('summary', { 'data-key': 'square' }, 'The square'),
      facts([['Order', String(order)], ['Symmetry Θ', el('code', {}, theta)]]),
    ),
  ]
}

/** The ticks outlast each `show`. */
export function hierarchyView() {
  /** @type {Set<string>} */
  const absent = new Set()
  /** @type {Hierarchy | undefined} */
  let current
  /** @type {string | null} */
  let blocked = null
  const drawing = el('div')
  const result = el('p', { id: 'verdict', role: 'status' })
  const more = el('div')

  function judge() {
    if (!current) return
    const [recovers, headline, detail] = verdict(current, absent, blocked)
    result.className = `notice ${recovers ? 'good' : 'bad'}`
    fill(result, el('strong', {}, headline), ' ', detail)
  }

  drawing.addEventListener('change', ({ target }) => {
    if (!(target instanceof HTMLInputElement)) return
    if (target.checked) absent.add(target.value)
    else absent.delete(target.value)
    judge()
  })

  /**
   * @param {Hierarchy} hierarchy
   * @param {string | null} obstacle what stops a recovery whoever is present
   */
  function show(hierarchy, obstacle) {
    blocked = obstacle
    current = hierarchy
    fill(drawing, levels(hierarchy, absent))
    fill(more, coalitions(hierarchy))
    judge()
  }

  const hint = el('p', { class: 'quiet' }, 'Level 1 has the most power. Tick holders as absent to see whether the rest can recover.')
  return { element: el('div', {}, hint, drawing, result, more), show }
}
