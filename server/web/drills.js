// When each holder last proved that their share is intact.

import { badge, counted, el, given, table, when } from './dom.js'

const DAY_MS = 24 * 60 * 60 * 1000

/** @param {string} time */
const daysSince = (time) => Math.floor((Date.now() - Date.parse(time)) / DAY_MS)

/**
 * How long ago a quorum last proved its shares, for the list of deals.
 * @param {Deal} deal
 * @returns {Content}
 */
export function drillAge({ recoverable, drilled, drill_overdue }) {
  if (!recoverable) return el('span', { class: 'quiet' }, '–')
  const days = drilled ? daysSince(drilled) : 0
  const text = days > 0 ? `${counted(days, 'day')} ago` : 'Today'
  return [
    drilled ? el('time', { datetime: drilled, title: drilled }, text) : el('span', { class: 'quiet word' }, 'Never'),
    drill_overdue && [' ', badge('overdue', 'warn')],
  ]
}

/** @param {string} time */
function age(time) {
  const days = daysSince(time)
  return days > 0 && el('span', { class: 'quiet' }, ` · ${counted(days, 'day')} ago`)
}

/** @param {Hierarchy['drills']} drills */
function summary({ answered, recoverable, since }) {
  if (answered.length === 0) return el('p', { class: 'notice warn' }, 'No holder has answered a drill.')
  return el('p', { class: `notice ${recoverable ? 'good' : 'warn'}` },
    el('strong', {}, `Those who answered could ${recoverable ? '' : 'not '}recover.`),
    since && [' A quorum has proved its shares since ', when(since), '.'],
  )
}

/**
 * @param {Hierarchy} hierarchy
 * @returns {Content}
 */
export function drills(hierarchy) {
  const rows = hierarchy.holders
    .filter(({ revoked }) => !revoked)
    .map(({ name, proved }) => [given(name), proved ? [when(proved), age(proved)] : badge('Never')])
  return [summary(hierarchy.drills), table(['Holder', 'Last proved'], rows)]
}
