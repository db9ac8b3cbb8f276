// latinkey's C library, which does all the reading and deciding. This only moves bytes to and from it.

/** A failure in the library's own words. */
class Refusal extends Error {}

/** @type {WebAssembly.Module | undefined} */
let compiled
/** @type {Exports} */
let library

/** @param {string} id of an element that holds base64 */
function embedded(id) {
  const text = atob(document.getElementById(id)?.textContent ?? '')
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return bytes
}

/** @param {number} at @param {number} length */
const memoryAt = (at, length) => new Uint8Array(library.memory.buffer, at >>> 0, length >>> 0)

/** All that the library gets from outside. Its C runtime names other calls, which fail. */
const system = new Proxy(/** @type {Record<string | symbol, Function>} */ ({
  /** @param {number} at @param {number} length */
  random_get(at, length) {
    crypto.getRandomValues(memoryAt(at, length))
    return 0
  },
  /** @param {number} _clock @param {bigint} _precision @param {number} at */
  clock_time_get(_clock, _precision, at) {
    new DataView(library.memory.buffer).setBigUint64(at >>> 0, BigInt(Date.now()) * 1000000n, true)
    return 0
  },
}), { get: (calls, name) => calls[name] ?? (() => { throw new Error(`no system call ${String(name)}`) }) })

/** Starts afresh, and wipes all that an earlier start held. */
async function startLibrary() {
  if (compiled) new Uint8Array(library.memory.buffer).fill(0)
  compiled ??= await WebAssembly.compile(embedded('library'))
  const instance = await WebAssembly.instantiate(compiled, { wasi_snapshot_preview1: /** @type {{}} */ (system) })
  library = /** @type {Exports} */ (/** @type {unknown} */ (instance.exports))
  library._initialize()
  call('start')
}

/** @param {Call} name @param {(string | Uint8Array)[]} parts joined as the input @param {number[]} numbers */
function call(name, parts = [], ...numbers) {
  const pieces = parts.map((part) => (typeof part === 'string' ? new TextEncoder().encode(part) : part))
  let at = library.input(pieces.reduce((sum, piece) => sum + piece.length, 0))
  if (at === 0) throw new Refusal('there is not enough memory for that')
  for (const piece of pieces) {
    memoryAt(at, piece.length).set(piece)
    at += piece.length
  }
  const status = library[name](...numbers)
  const output = memoryAt(library.output(), library.output_length()).slice()
  library.wipe_output()
  if (status !== 0) throw new Refusal(new TextDecoder().decode(output))
  return output
}

/** @param {Call} name @param {string} input */
const callForText = (name, input = '') => new TextDecoder().decode(call(name, [input]))
