// A list that the dealer gives a page at a time, newest first.

import { messageOf } from './api.js'
import { el, fill, onChange } from './dom.js'

/**
 * @template {{next: Cursor}} Page
 * @param {string} subject such as "deals"
 * @param {(cursor: Cursor) => Promise<Page>} load
 * @param {(page: Page) => Content} draw
 * @returns {Panel & {restart: () => void}}
 */
export function pager(subject, load, draw) {
  /** @type {Cursor[]} of every page up to the one that is wanted */
  let trail = [null]
  let shown = { trail, next: /** @type {Cursor} */ (null) }
  let requests = 0

  const body = el('div')
  const place = el('span', { class: 'quiet', role: 'status' })
  const newer = el('button', { type: 'button', 'aria-label': `Newer ${subject}` }, 'Newer')
  const older = el('button', { type: 'button', 'aria-label': `Older ${subject}` }, 'Older')
  const controls = el('div', { class: 'pager', hidden: '' }, newer, place, older)
  const show = onChange((/** @type {Page} */ page) => fill(body, draw(page)))
  const showPlace = onChange((/** @type {string} */ text) => fill(place, text))

  async function refresh() {
    const request = ++requests
    const page = await load(trail[trail.length - 1])
    if (request !== requests) return
    shown = { trail, next: page.next }
    show(page)
    showPlace(`Page ${trail.length}`)
    controls.hidden = trail.length === 1 && page.next === null
    // A button that is really disabled would lose the focus.
    newer.setAttribute('aria-disabled', String(trail.length === 1))
    older.setAttribute('aria-disabled', String(page.next === null))
  }

  /** @param {Cursor[]} wanted */
  function turn(wanted) {
    trail = wanted
    refresh().catch((error) => {
      controls.hidden = false
      showPlace(messageOf(error))
    })
  }

  newer.addEventListener('click', () => shown.trail.length > 1 && turn(shown.trail.slice(0, -1)))
  older.addEventListener('click', () => shown.next !== null && turn([...shown.trail, shown.next]))
  return { element: el('div', {}, body, controls), refresh, restart: () => turn([null]) }
}
