// Reads [{token, key, assertion}] and prints, for each, its claims or null.
import { readFileSync } from 'node:fs'
import paseto from 'paseto'

const verify = ({ token, key, assertion }) =>
  paseto.V4.verify(token, key, { assertion, clockTolerance: '1 min' }).catch(() => null)

console.log(JSON.stringify(await Promise.all(JSON.parse(readFileSync(0, 'utf8')).map(verify))))
