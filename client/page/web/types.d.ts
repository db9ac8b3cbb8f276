// The scripts of this folder are joined into one, so they share their names.

/** client/page/exports.h. Those of `Call` return a status. */
type Call = 'start' | 'sniff' | 'add' | 'remove' | 'passphrase' | 'settle' | 'secret' | 'chunks' | 'terms' | 'reply' | 'veto'
type Exports = Record<Call | '_initialize' | 'input' | 'output' | 'output_length' | 'wipe_output', (...numbers: number[]) => number> &
  { memory: WebAssembly.Memory }

interface Item {
  name: string
  kind: 'shares' | 'key' | 'invitation' | 'big file' | 'other'
  problem: string
}

interface State {
  deal: string | null
  label: string | null
  used: string[]
  notes: { kind: string; source: string; message: string }[]
  items: Item[]
  ready: boolean
  advice: string
  obstacle: string
  wantsPassphrase: boolean
  canVeto: boolean
  file?: string
  big?: { item: number; start: number; chunk: number }
}

interface Terms {
  lines: string
  obstacle: string
  needsKey: boolean
  drill: boolean
  content: string
  ceremony: string
  url: string
}

/** What the script knows of an item. Its index is the library's. */
interface Added {
  name: string
  file?: File
  typed?: string
  remark?: string
  problem?: string
}

declare const ZXingWASM: {
  prepareZXingModule(options: { overrides: { wasmBinary: ArrayBuffer } }): void
  purgeZXingModule(): void
  readBarcodes(picture: ImageData | Blob, options: object): Promise<{ text: string; isValid: boolean }[]>
}
