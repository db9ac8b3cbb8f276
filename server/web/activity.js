// Recoveries, rotations and appointments that are under way, and how long each has to go.

import { get } from './api.js'
import { badge, span } from './dom.js'

export const TITLES = { recover: 'Recovery', appoint: 'Appointment', rotate: 'Rotation', drill: 'Drill' }

/**
 * Puts the dealer's count of seconds into words, which change less often and so spare redrawing.
 * @param {Ceremony} ceremony
 * @returns {Ceremony}
 */
export function withCountdown({ releases_in, ...ceremony }) {
  return { ...ceremony, countdown: typeof releases_in === 'number' ? span(releases_in) : null }
}

/** @param {Ceremony} ceremony */
function isUnderWay({ purpose, state, collected }) {
  return purpose !== 'drill' && (state === 'open' || (state === 'complete' && !collected))
}

/** @returns {Promise<Ceremony[]>} of all deals, newest first */
export async function loadUnderWay() {
  const found = []
  /** @type {Cursor} */
  let after = null
  do {
    /** @type {{ceremonies: Ceremony[], next: Cursor}} */
    const page = await get('ceremonies', { live: 'true', after, limit: 1000 })
    found.push(...page.ceremonies.filter(isUnderWay).map(withCountdown))
    after = page.next
  } while (after !== null)
  return found
}

/** @param {Ceremony} ceremony one that is under way */
export function stage({ purpose, state, countdown }) {
  const title = TITLES[purpose] ?? purpose
  if (countdown) return badge(`${title} in ${countdown}`, 'bad')
  return badge(`${title} ${state === 'open' ? 'open' : 'ready to collect'}`, 'warn')
}
