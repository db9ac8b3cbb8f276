// The only way that anything gets into the page: as nodes and text, never as markup.

/**
 * @param {Content} content
 * @returns {(Node | string)[]}
 */
function flatten(content) {
  return Array.isArray(content) ? content.flatMap(flatten) : content ? [content] : []
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {Content[]} content
 */
export function el(tag, attributes = {}, ...content) {
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.append(...flatten(content))
  return element
}

/**
 * Replaces an element's content. The focus and open details carry over by their `data-key`, so
 * that news from the dealer does not throw a keyboard user out of their place.
 * @param {HTMLElement} element
 * @param {Content[]} content
 */
export function fill(element, ...content) {
  const keyOf = (/** @type {Element | null} */ node) => node?.getAttribute('data-key')
  const focused = element.contains(document.activeElement) && keyOf(document.activeElement)
  const opened = [...element.querySelectorAll('details[open] > summary')].map(keyOf)
  element.replaceChildren(...flatten(content))
  for (const node of element.querySelectorAll('[data-key]')) {
    if (opened.includes(keyOf(node))) node.parentElement?.setAttribute('open', '')
    if (keyOf(node) === focused && node instanceof HTMLElement) node.focus({ preventScroll: true })
  }
}

/**
 * Gives a function that calls `draw` only when its argument differs from the last.
 * @template Value
 * @param {(value: Value) => void} draw
 */
export function onChange(draw) {
  let last = ''
  return (/** @type {Value} */ value) => {
    const current = JSON.stringify(value)
    if (current !== last) draw(value)
    last = current
  }
}

/**
 * Text that a user chose. It cannot reorder the words around it, and its controls are spelled out.
 * @param {string} text
 */
export function given(text) {
  const spell = (/** @type {string} */ mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`
  return el('bdi', {}, text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, spell))
}

const MOST_NAMES = 12

/**
 * @param {string[]} list
 * @param {number} most
 * @returns {Content}
 */
export function names(list, most = MOST_NAMES) {
  const shown = list.slice(0, most).map((name, index) => [index > 0 && ', ', given(name)])
  return [shown, list.length > most && ` and ${list.length - most} more`]
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`
}

const UNITS = /** @type {const} */ ([[86400, 'd'], [3600, 'h'], [60, 'min'], [1, 's']])

/**
 * A span of time in its two largest units, such as "1 d 23 h".
 * @param {number} seconds
 */
export function span(seconds) {
  const largest = UNITS.findIndex(([size]) => seconds >= size)
  if (largest < 0) return '0 s'
  const counts = UNITS.map(([size], index) => Math.floor((index > 0 ? seconds % UNITS[index - 1][0] : seconds) / size))
  return UNITS.map(([, name], index) => counts[index] > 0 && `${counts[index]} ${name}`)
    .slice(largest, largest + 2).filter(Boolean).join(' ')
}

/** @param {string} time RFC 3339, in UTC */
export function when(time) {
  return el('time', { datetime: time }, time.replace('T', ' ').replace('Z', ''))
}

/**
 * @param {string} text
 * @param {'good' | 'warn' | 'bad' | 'plain'} tone
 */
export function badge(text, tone = 'plain') {
  return el('span', { class: `badge ${tone}` }, text)
}

/**
 * @param {string} id
 * @param {Content} content
 */
export function dealLink(id, content = el('code', {}, id.slice(0, 8))) {
  return el('a', { href: `#/deals/${encodeURIComponent(id)}`, 'data-key': id }, content)
}

/** @param {[string, Content][]} pairs those without a value are left out */
export function facts(pairs) {
  const fact = (/** @type {[string, Content]} */ [name, value]) =>
    value && el('div', {}, el('dt', {}, name), el('dd', {}, value))
  return el('dl', { class: 'facts' }, pairs.map(fact))
}

/**
 * @param {string} title
 * @param {Content[]} content
 */
export function section(title, ...content) {
  return el('section', { 'aria-label': title }, el('h2', {}, title), content)
}

/**
 * On a narrow screen each row becomes a card, and each cell shows its heading.
 * @param {string[]} headings
 * @param {Content[][]} rows
 */
export function table(headings, rows) {
  const row = (/** @type {Content[]} */ cells) =>
    el('tr', {}, cells.map((cell, index) => el('td', { 'data-heading': headings[index] }, el('div', {}, cell))))
  const head = el('tr', {}, headings.map((heading) => el('th', { scope: 'col' }, heading)))
  return el('table', {}, el('thead', {}, head), el('tbody', {}, rows.map(row)))
}
