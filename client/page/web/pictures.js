// The text of the QR codes in a photograph or a scan.

// Small codes need every pixel, and grain or a screen's pattern spoils a large picture.
const LONGEST_SIDES = [4096, 2600, 1700]
const READING = { formats: ['QRCode'], tryHarder: true, tryInvert: false, textMode: 'Plain' }

let readerStarted = false

/** @param {ImageData | Blob} picture */
async function codesIn(picture) {
  if (!readerStarted) ZXingWASM.prepareZXingModule({ overrides: { wasmBinary: embedded('reader').buffer } })
  readerStarted = true
  return (await ZXingWASM.readBarcodes(picture, READING)).filter((code) => code.isValid).map((code) => code.text)
}

function forgetPictures() {
  ZXingWASM.purgeZXingModule()
  readerStarted = false
}

/** @param {ImageBitmap} bitmap @param {number} scale */
function pixelsOf(bitmap, scale) {
  const canvas = document.createElement('canvas')
  const width = (canvas.width = Math.ceil(bitmap.width * scale))
  const height = (canvas.height = Math.ceil(bitmap.height * scale))
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d', { willReadFrequently: true }))
  pen.fillStyle = 'white'
  pen.fillRect(0, 0, width, height)
  pen.imageSmoothingQuality = 'high'
  pen.drawImage(bitmap, 0, 0, width, height)
  const pixels = pen.getImageData(0, 0, width, height)
  canvas.width = 0
  return pixels
}

/** @param {Blob} file @returns {Promise<string[] | undefined>} nothing if the browser cannot open it */
async function readPicture(file) {
  const bitmap = await createImageBitmap(file).catch(() => undefined)
  if (!bitmap) return undefined
  const longest = Math.max(bitmap.width, bitmap.height)
  const scales = new Set(LONGEST_SIDES.map((side) => Math.min(2, side / longest)).map((scale) => (scale < 1 || scale === 2 ? scale : 1)))
  const codes = []
  for (const scale of scales.add(Math.min(1, LONGEST_SIDES[0] / longest))) codes.push(...(await codesIn(pixelsOf(bitmap, scale))))
  bitmap.close()
  // Against tracking, some browsers spoil a canvas. The reader opens JPEG and PNG by itself too.
  if (codes.length === 0 && /jpeg|png/.test(file.type)) codes.push(...(await codesIn(file).catch(() => [])))
  return [...new Set(codes)]
}
