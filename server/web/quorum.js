// Who can recover: holders whose parts together include a whole slot.

/**
 * @param {string} ranges such as "1-3,7"
 * @returns {bigint} with a bit for each part
 */
function partsOf(ranges) {
  let parts = 0n
  for (const range of ranges.split(',').filter(Boolean)) {
    const [first, last = first] = range.split('-').map(BigInt)
    parts |= (2n << last) - (1n << first)
  }
  return parts
}

/**
 * @param {Pick<Hierarchy, 'holders' | 'slots'>} hierarchy
 * @param {Set<string>} absent
 * @returns {{recovers: boolean, completers: string[]}} with those whose return alone would do
 */
export function outcome({ holders, slots }, absent) {
  const needed = slots.map(partsOf)
  const covers = (/** @type {bigint} */ parts) => needed.some((slot) => (slot & parts) === slot)
  const present = holders.filter(({ name }) => !absent.has(name))
  const held = present.reduce((parts, holder) => parts | partsOf(holder.parts), 0n)
  if (covers(held)) return { recovers: true, completers: [] }
  const completers = holders.filter((holder) => covers(held | partsOf(holder.parts)))
  return { recovers: false, completers: completers.map(({ name }) => name) }
}
