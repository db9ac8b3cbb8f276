// Reads from the dealer that served the page. The token travels only in a header.

const STORED_AS = 'latinkey-token'
const PATIENCE_MS = 120_000

/** @type {string | null} */
let token = null

/** Storage may be forbidden; the token then lasts until the page is reloaded. */
function storage() {
  try {
    return window.sessionStorage
  } catch {
    return null
  }
}

/** @param {string | null} value */
export function setToken(value) {
  token = value
  if (value === null) storage()?.removeItem(STORED_AS)
  else storage()?.setItem(STORED_AS, value)
}

export function hasToken() {
  token ??= storage()?.getItem(STORED_AS) ?? null
  return token !== null
}

export class Refusal extends Error {
  /**
   * @param {number} status 0 if no answer came
   * @param {string} message
   */
  constructor(status, message) {
    super(message)
    this.status = status
  }
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error)
}

/**
 * @template Answer
 * @param {string} path
 * @param {Record<string, string | number | null>} query null values are left out
 * @returns {Promise<Answer>}
 */
export async function get(path, query = {}) {
  const url = new URL(`v1/${path}`, document.baseURI)
  url.hash = ''
  for (const [name, value] of Object.entries(query)) {
    if (value !== null) url.searchParams.set(name, String(value))
  }
  const response = await fetch(url, {
    headers: { Authorization: `Bearer ${token}` },
    redirect: 'error',
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => {
    throw new Refusal(0, 'the dealer does not answer')
  })
  const answer = await response.json().catch(() => null)
  if (!response.ok || answer === null) {
    throw new Refusal(response.status, answer?.detail ?? `the dealer answered ${response.status}`)
  }
  return answer
}
