// Drives the audit page against a real dealer. tests/e2e/test_audit_page.py starts both.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { chromium } from 'playwright-core'

const setting = JSON.parse(process.argv[2])
const POLICY = 'director and (ann or cat) and (bob or dan)'
const MARKUP = '<img src=x onerror=alert(1)></td><script>alert(2)</script>&amp;'
const QUOTED_NAME = "O'Neil"

const lk = (...args) =>
  execFileSync(setting.latinkey, args, {
    input: 'a secret', encoding: 'utf8', stdio: 'pipe',
    env: { ...process.env, LATINKEY_PROFILE: `${setting.state}/admin.json` },
  }).trim()
const deal = (folder, policy, label) => lk('deal', '--policy', policy, '--label', label, '--out', folder)
const open = (id, file, ...flags) => lk('ceremony', 'open', id, '--out', file, ...flags)
const submit = (invitation, share) => lk('submit', '--invitation', invitation, '--yes', `${share}.share`)
const tokenOf = (profile) => JSON.parse(readFileSync(profile)).token

for (let number = 1; number <= 20; number++) deal(`old${number}`, 'ann or bob', `Backup key ${number}`)
const odd = deal('odd', `"${QUOTED_NAME}" and 2 of (${'x'.repeat(64)}, José, cat)`, MARKUP)
const root = deal('root', POLICY, 'Root key of the production CA')
const recipient = lk('keygen', '--out', 'operator.key')
open(odd, 'odd.invitation', '--recipient', recipient, '--reason', MARKUP)
open(root, 'drill.invitation', '--drill', '--reason', 'Quarterly drill')
for (const holder of ['director', 'ann']) submit('drill.invitation', `root/${holder}`)
const auditor = `${setting.state}/auditor.json`

const browser = await chromium.launch({ executablePath: setting.chromium, args: setting.flags })
const page = await browser.newPage({ viewport: { width: 1100, height: 900 } })
page.setDefaultTimeout(60_000)

const requests = []
const mishaps = []
page.on('request', (request) => requests.push(request))
page.on('pageerror', (error) => mishaps.push(error.message))
page.on('dialog', (dialog) => mishaps.push(`dialog: ${dialog.message()}`) && dialog.dismiss())
await page.exposeFunction('violated', (directive) => mishaps.push(`policy: ${directive}`))
await page.addInitScript(() =>
  document.addEventListener('securitypolicyviolation', (event) => window.violated(event.effectiveDirective)))

// Each step goes on from the last, so the first failure ends the run.
async function step(name, body) {
  console.log(name)
  await body()
  for (const request of requests.splice(0)) {
    assert.equal(new URL(request.url()).origin, setting.url)
    assert.equal(request.method(), 'GET')
    assert.doesNotMatch(request.url() + page.url(), /lkt_/)
  }
  assert.deepEqual(mishaps.splice(0), [])
}

const see = (text, within = page) => within.getByText(text).first().waitFor()
const region = (name) => page.getByRole('region', { name, exact: true })
const button = (name) => page.getByRole('button', { name })
const tick = (name) => page.getByRole('checkbox', { name: `${name} is absent` })
const verdict = page.locator('#verdict')
const focused = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent)

async function visit(hash, text) {
  await page.goto(`${setting.url}/#/${hash}`)
  await see(text)
}

async function paste(text) {
  await page.getByLabel('Paste your token').fill(text)
  await button('Sign in').click()
}

async function tabTo(name) {
  for (let presses = 0; presses < 60; presses++) {
    await page.keyboard.press('Tab')
    if ((await focused()) === name) return
  }
  assert.fail(`the Tab key never reaches ${name}`)
}

async function picture(name, clip) {
  if (setting.screenshots) await page.screenshot({ path: `${setting.screenshots}/${name}.png`, fullPage: true, clip })
}

await step('a share or a wrong token does not sign in, and the share is not sent', async () => {
  await visit('', 'Sign in to audit')
  await picture('sign-in')
  await paste(readFileSync('root/ann.share', 'utf8'))
  await see('That looks like a share')
  await page.getByLabel('Or choose your profile').setInputFiles('operator.key')
  await see('neither a token')
  assert.deepEqual(requests.filter((request) => request.url().includes('/v1/')), [])
  await paste('lkt_unknown')
  await see('does not know that token')
})

await step('a profile signs in, a reload stays in, and signing out forgets', async () => {
  const buffer = Buffer.from(`\ufeff${readFileSync(auditor, 'utf8')}`, 'utf16le')
  await page.getByLabel('Or choose your profile').setInputFiles({ name: 'auditor.json', mimeType: 'application/json', buffer })
  await see('Root key of the production CA')
  await page.reload()
  await see('Root key of the production CA')
  await button('Sign out').click()
  await see('Sign in to audit')
  assert.deepEqual(await page.evaluate(() => [sessionStorage.length, localStorage.length, document.cookie]), [0, 0, ''])
})

await step('the keyboard alone signs in, turns pages, opens a deal and ticks holders', async () => {
  await page.keyboard.press('Tab')
  await page.keyboard.insertText(tokenOf(auditor))
  await page.keyboard.press('Enter')
  await see('Backup key 20')
  await picture('deals')
  await tabTo('Older deals')
  await page.keyboard.press('Enter')
  await see('Page 2')
  assert.deepEqual(await page.locator('tbody a').allTextContents(), ['Backup key 2', 'Backup key 1'])
  await page.keyboard.press('Shift+Tab')
  await page.keyboard.press('Space')
  await see('Page 1')
  await tabTo('Root key of the production CA')
  await page.keyboard.press('Enter')
  await see('With everyone present', verdict)
  await tabTo('ann is absent')
  await page.keyboard.press('Space')
  await see('The rest can recover', verdict)
  await tabTo('cat is absent')
  await page.keyboard.press('Space')
  await see('The rest cannot recover. Absent: ann, cat. It takes the return of one of ann, cat.', verdict)
  await page.keyboard.press('Space')
  await tabTo('4 minimal coalitions')
  await page.keyboard.press('Enter')
  await see('director, cat, dan')
})

await step('progress comes by itself, and leaves the focus, the ticks and open lists alone', async () => {
  await see('Those who answered could not recover', region('Drills'))
  await tick('bob').focus()
  submit('drill.invitation', 'root/dan')
  open(root, 'recover.invitation', '--recipient', recipient, '--reason', 'Signing the new intermediate')
  submit('recover.invitation', 'root/director')
  const recovery = page.getByRole('article').filter({ hasText: 'Signing the new intermediate' })
  await see('✓ director', recovery)
  await see('Those who answered could recover', region('Drills'))
  assert.equal(await focused(), 'bob is absent')
  assert.ok(await tick('ann').isChecked())
  assert.ok(await page.getByText('director, cat, dan').first().isVisible())
  submit('recover.invitation', 'root/cat')
  await see('✓ cat', recovery)
  await see('Not yet: ann, bob, dan.', recovery)
  await page.getByText('4 minimal coalitions').click()
  await picture('deal')
  await picture('audit-page', { x: 0, y: 0, width: 1100, height: 1118 })
  submit('recover.invitation', 'root/dan')
  await recovery.getByText('complete', { exact: true }).waitFor()
})

await step('holders stand by level, with substitutes together and the indispensable marked', async () => {
  const drawn = await page.locator('.level').evaluateAll((levels) =>
    levels.map((level) => [...level.querySelectorAll('.holders > *')].map((group) =>
      [...group.querySelectorAll('strong, .badge')].map((node) => node.textContent).join(' '))))
  assert.deepEqual(drawn, [['director Indispensable'], ['ann cat', 'bob dan']])
})

await step('every set of absences gets the verdict of the policy, of a layout and of committees', async () => {
  const layout = new URL('../../config/examples/two-sets.json', import.meta.url).pathname
  const laid = lk('deal', '--layout', layout, '--out', 'laid')
  const nested = lk('deal', '--policy', '4 of (ceo*2, (2 of (ann, bob, cat))*2, dan, eve, fay, ann)', '--compact', '--out', 'nested')
  for (const id of [root, odd, laid, nested]) {
    const { holders, coalitions, rule } = JSON.parse(lk('audit', id, '--json'))
    assert.equal(rule !== undefined, id === nested)
    await visit(`deals/${id}`, id)
    await verdict.waitFor()
    const shown = await page.evaluate((names) =>
      Array.from({ length: 2 ** names.length }, (_, absent) => {
        for (const box of document.querySelectorAll('input[type=checkbox]')) {
          if (box.checked !== Boolean((absent >> names.indexOf(box.value)) & 1)) box.click()
        }
        return / can recover/.test(document.getElementById('verdict').textContent)
      }), holders.map(({ name }) => name))
    const isPresent = (absent, name) => !((absent >> holders.findIndex((each) => each.name === name)) & 1)
    assert.deepEqual(shown, shown.map((_, absent) => coalitions.some((set) => set.every((name) => isPresent(absent, name)))))
  }
})

await step('a large committee is counted to the last absence', async () => {
  for (const [needed, count] of [[11, 21], [128, 255]]) {
    const holders = Array.from({ length: count }, (_, index) => `h${index + 1}`)
    const id = lk('deal', '--threshold', String(needed), '--holders', holders.join(), '--out', `of${count}`)
    await visit(`deals/${id}`, `Recovery survives any ${count - needed} absences.`)
    await page.locator('[type=checkbox]').evaluateAll((boxes, first) => boxes.slice(first).forEach((box) => box.click()), needed)
    await see('The rest can recover', verdict)
    await page.locator('[value=h1]').check()
    await see(/The rest cannot recover.* It takes the return of one of h1, /, verdict)
    await page.locator('[value=h2]').check()
    await see('More than one of them must come back', verdict)
    await picture(`committee-${count}`, { x: 0, y: 0, width: 1100, height: 1200 })
  }
  await see('About 2.9 × 10^75 minimal coalitions')
})

await step('an appointment and a revocation show in the hierarchy', async () => {
  await visit(`deals/${root}`, root)
  open(root, 'appoint.invitation', '--appoint', 'eve', '--for', 'ann', '--recipient', recipient)
  submit('appoint.invitation', 'root/ann')
  lk('revoke', root, 'ann')
  await see('Appointed for ann')
  await see('Revocation binds only this dealer')
  await see('Appointment of eve for ann')
  assert.equal(await tick('ann').count(), 0)
  await tick('cat').check()
  await see('The rest can recover', verdict)
  await tick('eve').check()
  await see('The rest cannot recover', verdict)
})

await step('names, labels and reasons that look like markup stay text', async () => {
  await visit(`deals/${odd}`, odd)
  await page.locator('blockquote').waitFor()
  assert.equal(await page.locator('h1').textContent(), MARKUP)
  assert.equal(await page.locator('blockquote').textContent(), MARKUP)
  assert.equal(await page.locator('.indispensable strong').textContent(), QUOTED_NAME)
  await see(MARKUP, region('Log'))
  assert.equal(await page.locator('main :is(img, script)').count(), 0)
  await visit('', 'Backup key 20')
  for (const place of [page.getByRole('table'), region('Under way')]) {
    await place.getByRole('link', { name: MARKUP, exact: true }).waitFor()
  }
})

await step('so would a name of markup, which the dealer refuses to deal', async () => {
  const body = lk('audit', odd, '--json').replaceAll(QUOTED_NAME, MARKUP)
  await page.route('**/hierarchy', (route) => route.fulfill({ body }))
  await visit(`deals/${odd}`, odd)
  await tick(MARKUP).check()
  await see(`Absent: ${MARKUP}.`, verdict)
  await see(MARKUP, region('Drills'))
  assert.equal(await page.locator('main :is(img, script)').count(), 0)
  await page.unroute('**/hierarchy')
})

await step('the policy would stop markup, and the test would see that', async () => {
  await assert.rejects(page.evaluate(() => (document.body.innerHTML = '<b>')), /TrustedHTML/)
  while (mishaps.length === 0) await page.waitForTimeout(10)
  assert.deepEqual(mishaps.splice(0), ['policy: require-trusted-types-for'])
})

await step('nothing spills over at the width of a phone, in the dark theme', async () => {
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor)
  const light = await background()
  await page.emulateMedia({ colorScheme: 'dark' })
  assert.notEqual(await background(), light)
  await visit(`deals/${root}`, 'Appointed for ann')
  await picture('dark')
  await page.setViewportSize({ width: 320, height: 700 })
  const views = [['deals', '', MARKUP], ['deal', `deals/${odd}`, 'ceremony.opened'], ['log', 'log', 'holder.revoked']]
  for (const [name, hash, text] of views) {
    await visit(hash, text)
    await picture(`phone-${name}`)
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320, name)
  }
  await page.emulateMedia({ colorScheme: 'light' })
  await page.setViewportSize({ width: 1100, height: 900 })
})

await step('the log turns pages, verifies, and shows an edited record', async () => {
  const numbers = async () => (await page.locator('tbody td:first-child').allTextContents()).map(Number)
  await visit('log', 'The log verifies')
  await button('Check again').click()
  await page.locator('tbody tr:first-child').getByText('verified', { exact: true }).waitFor()
  await picture('log')
  const oldestShown = (await numbers()).at(-1)
  await button('Older records').click()
  await see('Page 2')
  assert.equal((await numbers())[0], oldestShown - 1)
  execFileSync('sqlite3', ['-cmd', '.timeout 60000', `${setting.state}/latinkey.db`,
    `UPDATE log SET actor = 'somebody else' WHERE sequence = ${oldestShown - 1}`])
  await button('Check again').click()
  await see('The log does not verify')
  await page.locator('tbody tr:first-child').getByText('edited', { exact: true }).waitFor()
  assert.equal(await page.getByText('verified', { exact: true }).count(), 0)
  await picture('log-broken')
})

await step('a rotation leads to its new deal', async () => {
  await visit(`deals/${odd}`, odd)
  open(odd, 'rotate.invitation', '--rotate', '--policy', 'ann and bob', '--recipient', recipient)
  for (const holder of [QUOTED_NAME, 'José', 'cat']) submit('rotate.invitation', `odd/${holder}`)
  await region('Ceremonies').getByRole('link').click()
  await see('This deal comes from a rotation')
  await tick('bob').waitFor()
})

await step('a deal that nobody can recover is not green, and exposure is said', async () => {
  const online = (label) => lk('deal', '--policy', 'ann and bob', '--online-only', '--label', label, '--out', label)
  const [locked, damaged, exposed, erased] = ['Wallet', 'Escrow', 'Signing', 'Legacy'].map(online)
  lk('revoke', locked, 'ann', '--force')
  lk('reconstruct', 'Signing')
  lk('retire', erased, '--force', '--erase')
  execFileSync('sqlite3', ['-cmd', '.timeout 60000', `${setting.state}/latinkey.db`,
    `UPDATE deals SET sealed = substr(sealed, 2) WHERE id = '${damaged}'`])
  await visit('', 'Legacy')
  const badges = (label) => page.getByRole('row', { name: label }).locator('.badge').allTextContents()
  assert.deepEqual(await Promise.all(['Wallet', 'Escrow', 'Signing', 'Legacy'].map(badges)), [
    ['locked out', 'online only'], ['damaged', 'online only'], ['active', 'online only', 'exposed'], ['erased', 'online only'],
  ])
  await picture('conditions')
  await visit(`deals/${damaged}`, 'copy of this deal is damaged')
  await see('Do not count on this dealer', verdict)
  await picture('damaged')
  await visit(`deals/${exposed}`, 'The secret was recovered')
  await picture('exposed')
})

await step('the list shows countdowns, the age of drills, and blind deals with their recoverers', async () => {
  const will = lk('deal', '--policy', 'ann and bob', '--blind', '--recoverer', `${QUOTED_NAME}=${recipient}`, '--delay', '48h',
    '--drill-every', '1s', '--label', 'Inheritance', '--out', 'will')
  const waiting = open(will, 'will.invitation', '--recipient', recipient)
  await visit('', 'Inheritance')
  const row = (name) => page.getByRole('row', { name })
  await see('Recovery open', row('Inheritance'))
  for (const holder of ['ann', 'bob']) submit('will.invitation', `will/${holder}`)
  await see(/^Recovery in (2 d|1 d 23 h)$/, region('Under way').getByRole('listitem').first())
  for (const text of ['blind', 'delay 2 d', 'Never', 'overdue', 'Recovery in']) await see(text, row('Inheritance'))
  await see('Never', row('Root key')) // since ann was revoked, those who answered are no quorum
  submit('drill.invitation', 'root/cat')
  await page.reload()
  await see('Today', row('Root key'))
  execFileSync('sqlite3', ['-cmd', '.timeout 60000', `${setting.state}/latinkey.db`,
    `UPDATE holders SET proved = proved - 40 * 86400 WHERE proved > 0`])
  await picture('under-way')
  await row('Inheritance').getByRole('link').click()
  await see(`${QUOTED_NAME} ${recipient}`, page.locator('#recoverers'))
  await see('The result is released in', region('Ceremonies'))
  await picture('blind')
  lk('veto', waiting, '--url', setting.url, 'will/bob.share')
  await page.reload()
  await see('Vetoed by', region('Ceremonies'))
  await visit('', '40 days ago')
  assert.equal(await page.getByText('Recovery in').count(), 0)
})

await step('the log is filtered, and downloaded as the client exports it', async () => {
  const shown = (column) => page.locator(`tbody td:nth-child(${column})`).allTextContents()
  async function filter(fields, rows) {
    for (const [name, value] of Object.entries(fields)) await page.getByLabel(name, { exact: true }).fill(value)
    await button('Filter').click()
    await page.waitForFunction((count) => document.querySelectorAll('tbody tr').length === count, rows)
  }
  await visit('log', 'ceremony.vetoed')
  await button('Older records').click()
  await see('Page 2')
  await filter({ Action: 'share.submitted', Actor: ' holder:José ' }, 1)
  assert.deepEqual(await shown(4), ['holder:José'])
  await filter({ Actor: '', Deal: root }, 4)
  const day = (await shown(2))[0].slice(0, 10)
  await picture('filter')
  await filter({ Through: '2001-01-01' }, 0)
  await see('No record matches.')
  await filter({ Through: day, 'From (UTC)': '2001-01-01' }, 4)
  await filter({ 'From (UTC)': '2999-01-01' }, 0)
  const [download] = await Promise.all([page.waitForEvent('download'), button('Download evidence').click()])
  assert.equal(readFileSync(await download.path(), 'utf8').trim(), lk('log', 'export', '--out', '-'))
  await button('Clear').click()
  await see('ceremony.vetoed')
})

await step('an unknown deal and a lost connection are said, and the page heals', async () => {
  await visit(`deals/${'0'.repeat(32)}`, 'Not found')
  await page.context().setOffline(true)
  await page.getByRole('link', { name: 'Deals' }).click()
  await see('may be out of date')
  await page.context().setOffline(false)
  await see('Root key of the production CA')
  await page.getByText('may be out of date').waitFor({ state: 'detached' })
})

await step('revoking the token signs the auditor out', async () => {
  lk('token', 'revoke', 'auditor')
  await see('no longer accepts your token')
  assert.equal(await page.getByText('Root key').count(), 0)
})

await browser.close()
