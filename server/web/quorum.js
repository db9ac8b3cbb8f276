// Who can recover: holders whose parts, with those of the committees they open, include a whole slot.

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
 * @param {Gate[]} gates each after those below it
 * @param {bigint} held
 * @returns {bigint} with the parts of the gates that are met
 */
function opened(gates, held) {
  /** @type {boolean[]} */
  const met = []
  for (const { threshold, members, parts } of gates) {
    const present = members.filter((member) => ('gate' in member ? met[member.gate - 1] : (held >> BigInt(member.part)) & 1n))
    met.push(present.reduce((sum, { weight }) => sum + weight, 0) >= threshold)
    if (met.at(-1)) held |= partsOf(parts)
  }
  return held
}

/**
 * @param {Pick<Hierarchy, 'holders' | 'slots' | 'rule'>} hierarchy
 * @param {Set<string>} absent
 * @returns {{recovers: boolean, completers: string[]}} with those whose return alone would do
 */
export function outcome({ holders, slots, rule }, absent) {
  const needed = (rule?.slots ?? slots ?? []).map(partsOf)
  const covers = (/** @type {bigint} */ held) => {
    const parts = opened(rule?.gates ?? [], held)
    return needed.some((slot) => (slot & parts) === slot)
  }
  const present = holders.filter(({ name }) => !absent.has(name))
  const held = present.reduce((parts, holder) => parts | partsOf(holder.parts), 0n)
  if (covers(held)) return { recovers: true, completers: [] }
  const completers = holders.filter((holder) => covers(held | partsOf(holder.parts)))
  return { recovers: false, completers: completers.map(({ name }) => name) }
}
