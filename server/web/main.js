// Chooses the view from the address, and keeps it up to date.

import { hasToken, messageOf, Refusal, setToken } from './api.js'
import { el, fill, given, onChange } from './dom.js'
import { forgetCheck } from './log.js'
import { signInForm } from './sign-in.js'
import { dealsView, dealView, logView } from './views.js'

const POLL_MS = 3000

/** @param {string} id of an element in index.html */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id))

/** @type {Panel | null} */
let current = null

/** @param {string} notice */
function signOut(notice) {
  setToken(null)
  forgetCheck()
  show(notice)
}

/**
 * Refreshes a view until another takes its place. A hidden tab asks for nothing.
 * @param {Panel} view
 * @param {HTMLElement} problem
 */
async function follow(view, problem) {
  const report = onChange((/** @type {string} */ text) => fill(problem, text && given(text)))
  for (let first = true; view === current; first = false) {
    try {
      if (first || !document.hidden) await view.refresh().then(() => report(''))
    } catch (error) {
      const status = error instanceof Refusal ? error.status : 0
      if (view !== current) return
      if (status === 401) return signOut('The dealer no longer accepts your token. Sign in again.')
      if (status === 404) return report(`Not found: ${messageOf(error)}`)
      report(`What you see may be out of date: ${messageOf(error)}. Trying again…`)
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS))
  }
}

/** @param {string} notice for the sign-in form */
function show(notice = '') {
  const deal = location.hash.match(/^#\/deals\/([0-9a-f]{32})$/i)?.[1].toLowerCase()
  const onLog = location.hash === '#/log'
  part('navigation').hidden = !hasToken()
  part('to-deals').setAttribute('aria-current', String(!onLog))
  part('to-log').setAttribute('aria-current', String(onLog))
  if (hasToken()) {
    const problem = el('p', { id: 'problem', class: 'notice bad', role: 'alert' })
    current = deal ? dealView(deal) : onLog ? logView() : dealsView()
    part('view').replaceChildren(problem, current.element)
    follow(current, problem)
  } else {
    current = null
    part('view').replaceChildren(signInForm(() => show(), notice))
  }
  window.scrollTo(0, 0)
  document.querySelector('h1')?.focus({ preventScroll: true })
}

part('sign-out').addEventListener('click', () => signOut(''))
window.addEventListener('hashchange', () => show())
show()
