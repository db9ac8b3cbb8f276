// Prints the age test vectors of C2SP's CCTV as {name: base64}.
import * as vectors from 'cctv-age'

const encoded = Object.entries(vectors).map(([name, bytes]) => [
  name,
  Buffer.from(bytes).toString('base64'),
])
console.log(JSON.stringify(Object.fromEntries(encoded)))
