// The form that takes a token, or a profile that holds one.

import { get, messageOf, Refusal, setToken } from './api.js'
import { el, fill } from './dom.js'

const LARGEST_PROFILE = 1024 * 1024

/**
 * Nothing else is ever sent, so a share that is pasted by mistake stays in the browser.
 * @param {string} text
 */
function tokenIn(text) {
  const found = text.match(/^\s*(lkt_[\w-]+)\s*$|["“]token["”]\s*:\s*["“](lkt_[\w-]+)["”]/)
  if (found) return found[1] ?? found[2]
  throw new Error(
    /LATINKEY|v4\.public\./.test(text)
      ? 'That looks like a share. This page never takes one, and nothing was sent.'
      : 'That is neither a token, which starts with lkt_, nor a profile. Nothing was sent.',
  )
}

/**
 * Only ASCII counts, so dropping NULs reads UTF-16 as well.
 * @param {File} file
 */
async function textOf(file) {
  return (await file.slice(0, LARGEST_PROFILE).text()).replaceAll('\0', '')
}

/**
 * @param {() => void} signedIn
 * @param {string} notice why the last session ended, or nothing
 */
export function signInForm(signedIn, notice) {
  const problem = el('p', { class: 'notice bad', role: 'alert' }, notice)
  const field = el('input', { id: 'token', type: 'password', autocomplete: 'off' })
  const chooser = el('input', { id: 'profile', type: 'file', accept: '.json,application/json' })

  /** @param {Promise<string> | string} text */
  async function attempt(text) {
    field.value = chooser.value = ''
    fill(problem)
    try {
      setToken(tokenIn(await text))
      await get('deals', { limit: 1 })
      signedIn()
    } catch (error) {
      setToken(null)
      const unknown = error instanceof Refusal && error.status === 401
      fill(problem, unknown ? 'This dealer does not know that token, or has revoked it.' : messageOf(error))
    }
  }

  const form = el('form', { class: 'card sign-in' },
    el('h1', { tabindex: '-1' }, 'Sign in to audit'),
    el('p', { class: 'quiet' }, 'Your token goes only to this dealer.'),
    el('label', { for: 'token' }, 'Paste your token'),
    el('div', { class: 'row' }, field, el('button', { class: 'primary' }, 'Sign in')),
    el('label', { for: 'profile' }, 'Or choose your profile, such as auditor.json'),
    chooser,
    problem,
  )
  form.addEventListener('submit', (event) => {
    event.preventDefault()
    attempt(field.value)
  })
  chooser.addEventListener('change', () => chooser.files?.[0] && attempt(textOf(chooser.files[0])))
  return form
}
