// Files in and out.

const MIB = 1024 * 1024
const LARGEST_SHARE = 16 * MIB
const LARGEST_BIG_FILE = 512 * MIB
const HEAD = 64 * 1024 // holds the header of any big file
const CHUNKS_AT_ONCE = 64

/** @type {Added[]} */
const added = []
/** @type {string[]} */
const downloads = []

/** @param {Blob} blob */
const bytesOf = async (blob) => new Uint8Array(await blob.arrayBuffer())

/** Notes go by name, so each item has its own. @param {Added} item @param {string | Uint8Array} content */
function addItem(item, content, partial = false) {
  const given = item.name
  for (let number = 2; added.some((other) => other.name === item.name); number++) item.name = `(${number}) ${given}`
  call('add', [`${item.name}\0`, content], Number(partial))
  added.push(item)
}

/** @param {number} index */
function removeItem(index) {
  call('remove', [], index)
  added.splice(index, 1)
}

/** @param {File} file */
async function addFile(file) {
  const { name } = file
  const head = await bytesOf(file.slice(0, HEAD)).catch(() => undefined)
  if (!head) return addItem({ name, problem: 'This cannot be read. If it is a folder, open it and add the files that are inside.' }, '')
  const codes = call('sniff', [head]).length > 0 ? await readPicture(file) : undefined
  if (codes?.length === 0) {
    return addItem({ name, problem: 'No QR code can be read in this picture. Lay the sheet flat in good light, and take a close, sharp photograph of each code. Or type what is printed.' }, '')
  }
  if (codes) return addItem({ name, remark: `Read ${codes.length} QR code${codes.length === 1 ? '' : 's'}.` }, `${codes.join('\n')}\n`)
  const partial = file.size > LARGEST_SHARE
  const bytes = partial ? head : await bytesOf(file)
  addItem({ name, file }, bytes, partial)
  bytes.fill(0)
}

/** Gives nothing unless every chunk is intact. @param {NonNullable<State['big']>} big @param {(percent: number) => void} progress */
async function openBigFile({ item, start, chunk }, progress) {
  const file = added[item].file
  if (!file) throw new Refusal('add the locked file as a file')
  const parts = []
  const step = CHUNKS_AT_ONCE * chunk
  for (let at = start; at < file.size || at === start; at += step) {
    progress(Math.floor((10 * at) / file.size) * 10)
    const sealed = await bytesOf(file.slice(at, at + step))
    parts.push(new Blob([call('chunks', [sealed], (at - start) / chunk, Number(at + step >= file.size))]))
  }
  return parts
}

/** @param {string} name @param {BlobPart[]} parts */
function download(name, parts) {
  const link = document.createElement('a')
  link.href = URL.createObjectURL(new Blob(parts, { type: 'application/octet-stream' }))
  link.download = name
  link.click()
  downloads.push(link.href)
}

function forgetFiles() {
  added.length = 0
  for (const address of downloads.splice(0)) URL.revokeObjectURL(address)
}
