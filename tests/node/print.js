// Prints pages to PDF: node print.js CHROMIUM FLAGS_JSON FORMAT:PAGE.html...
import { pathToFileURL } from 'node:url'
import { chromium } from 'playwright-core'

const [executablePath, flags, ...jobs] = process.argv.slice(2)
const browser = await chromium.launch({ executablePath, args: JSON.parse(flags), timeout: 0 })
try {
  const page = await browser.newPage()
  page.setDefaultTimeout(0)
  for (const job of jobs) {
    const [, format, path] = job.match(/^(\w+):(.*)$/)
    await page.goto(pathToFileURL(path).href)
    await page.pdf({ format, path: path.replace(/html$/, 'pdf') })
  }
} finally {
  await browser.close()
}
