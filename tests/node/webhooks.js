// Reads [{secret, body, headers}] and prints, for each, the notice, or null if it does not verify.
import { readFileSync } from 'node:fs'
import { Webhook, WebhookVerificationError } from 'standardwebhooks'

function verify({ secret, body, headers }) {
  try {
    return new Webhook(secret).verify(body, headers)
  } catch (error) {
    if (error instanceof WebhookVerificationError) return null
    throw error
  }
}

console.log(JSON.stringify(JSON.parse(readFileSync(0, 'utf8')).map(verify)))
