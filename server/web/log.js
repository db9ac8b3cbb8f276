// The audit log, and the dealer's own check of its chain.

import { get, messageOf } from './api.js'
import { badge, counted, dealLink, el, fill, given, table, when } from './dom.js'
import { downloadRow, filterForm } from './log-tools.js'
import { pager } from './pager.js'

const PAGE = 20

/** @typedef {{report: Verification, time: string}} Check */

/**
 * The check reads the whole log, so it is made once for each sign-in, and then on request.
 * @type {Promise<Check> | null}
 */
let lastCheck = null

export function forgetCheck() {
  lastCheck = null
}

/** @returns {Promise<Check>} */
async function requestCheck() {
  const time = new Date().toISOString().replace(/\.\d+/, '')
  return { report: await get('log/verification'), time }
}

/** @param {Check} check */
function describeCheck({ report, time }) {
  const { verified, records, faults, fault_count } = report
  return [
    el('strong', {}, verified ? 'The log verifies.' : `The log does not verify: ${counted(fault_count, 'fault')}.`),
    ` The dealer checked its chain of ${counted(records, 'record')} and the signed head at `, when(time), '.',
    !verified && el('ul', {}, faults.map(({ detail }) => el('li', {}, given(detail)))),
  ]
}

/**
 * A fault anywhere leaves every record in doubt, so none is then called verified.
 * @param {LogRecord} record
 * @param {Verification | null} report
 */
function standing({ sequence }, report) {
  const fault = report?.faults.find((each) => each.sequence === sequence)
  if (fault) return badge(fault.fault.replace('_', ' '), 'bad')
  if (report?.verified && sequence <= report.records) return badge('verified', 'good')
  return badge(report && !report.verified ? 'in doubt' : 'not checked')
}

/**
 * A signed token, such as an approval, would fill the screen. The download has it whole.
 * @param {string} text
 */
const shortened = (text) => (/^v4\.public\.[\w-]{200,}$/.test(text) ? `v4.public.…${text.slice(-8)}` : text)

/**
 * Each member that has a value, those of nested objects included.
 * @param {object} members
 * @returns {Content[]}
 */
function details(members) {
  const text = (/** @type {unknown} */ value) => (typeof value === 'string' ? value : JSON.stringify(value))
  return Object.entries(members).map(([name, value]) => {
    if (value === null) return null
    const label = el('span', { class: 'quiet' }, given(name.replaceAll('_', ' ')))
    if (typeof value === 'object' && !Array.isArray(value)) return el('div', { class: 'nested' }, label, ': ', details(value))
    const shown = [value].flat().map(text).map(shortened).join(', ')
    return shown && [el('span', { class: 'detail' }, label, ' ', given(shown)), ' ']
  })
}

/**
 * @param {LogRecord[]} records
 * @param {Verification | null} report
 * @param {boolean} ofOneDeal
 */
function recordTable(records, report, ofOneDeal) {
  if (records.length === 0) return el('p', { class: 'quiet' }, 'No record matches.')
  const rows = records.map((record) => [
    String(record.sequence),
    when(record.time),
    [el('span', { class: 'word' }, given(record.action)), !ofOneDeal && record.deal && [' ', dealLink(record.deal)]],
    el('span', { class: 'actor' }, given(record.actor)),
    el('div', { class: 'details' }, details(record.details ?? {})),
    standing(record, report),
  ])
  return table(['No.', 'Time', 'Action', 'Actor', 'Details', 'Chain'], rows)
}

/**
 * @param {string | null} deal or null for the whole log
 * @returns {Panel}
 */
export function logPanel(deal) {
  /** @type {Verification | null} */
  let report = null
  /** @type {import('./log-tools.js').Filter} */
  let filter = {}
  const state = el('div', { id: 'verification', role: 'status' })
  const again = el('button', { type: 'button' }, 'Check again')

  /** @param {Cursor} before */
  async function load(before) {
    /** @type {{records: LogRecord[], next: Cursor}} */
    const { records, next } = await get('log', { ...filter, deal: deal ?? filter.deal ?? null, before, order: 'newest', limit: PAGE })
    return { records, next, report }
  }
  const list = pager('records', load, (page) => recordTable(page.records, page.report, deal !== null))
  const form = filterForm(deal !== null, (wanted) => {
    filter = wanted
    list.restart()
  })

  async function showCheck() {
    state.className = 'notice plain'
    fill(state, 'The dealer is checking the log…')
    try {
      const check = await (lastCheck ??= requestCheck())
      report = check.report
      state.className = `notice ${report.verified ? 'good' : 'bad'}`
      fill(state, describeCheck(check))
    } catch (error) {
      report = lastCheck = null
      state.className = 'notice warn'
      fill(state, el('strong', {}, 'The log is not checked: '), given(messageOf(error)))
    }
    // The view's next refresh meets the same failure, and reports it.
    await list.refresh().catch(() => {})
  }

  again.addEventListener('click', () => {
    forgetCheck()
    showCheck()
  })
  showCheck()
  const caveat = el('p', { class: 'quiet' },
    'That is the dealer’s word. To check it yourself, and find a cut tail, run ',
    el('code', {}, 'latinkey log verify --head FILE'), '.',
  )
  const element = el('div', { class: 'log' },
    state, el('div', { class: 'row' }, caveat, again), deal === null && downloadRow(), form, list.element)
  return { element, refresh: list.refresh }
}
