// What the page reads of the dealer's answers. proto/openapi.yaml has all their fields.

interface Deal {
  id: string
  state: 'active' | 'pending' | 'retired'
  created: string
  creator: string
  label: string | null
  policy: string | null
  holder_count: number
  online_only: boolean
  fault: 'damaged' | 'erased' | 'locked_out' | null
  exposure: { kind: string; ends_enforcement: boolean; text: string }[]
  enforced: boolean
  recoverable: boolean
  replaces: string | null
  blind: boolean
  recoverers: Record<string, string> | null
  delay: number | null
  drill_every: number | null
  /** These two come only in a list. */
  drilled?: string | null
  drill_overdue?: boolean
}

interface Holder {
  name: string
  level: number
  power: number
  indispensable: boolean
  substitutes: string[]
  stand_ins: string[]
  orbits: number[]
  cells: number
  parts: string
  points?: number
  revoked: string | null
  proved: string | null
  appointed: string | null
  stands_for: string | null
}

interface Gate {
  threshold: number
  members: (({ part: number } | { gate: number }) & { weight: number })[]
  parts: string
}

interface Hierarchy {
  holders: Holder[]
  slots: string[] | null
  rule?: { slots: string[]; gates: Gate[] }
  recoverable: boolean
  power_exact: boolean
  tolerates: number
  tolerates_exact: boolean
  coalitions: string[][]
  coalitions_total: number | null
  coalitions_cut_short: boolean
  order: number
  theta: string
  drills: { answered: string[]; recoverable: boolean; since: string | null }
}

interface Ceremony {
  id: string
  deal: string
  purpose: 'recover' | 'appoint' | 'rotate' | 'drill'
  state: 'open' | 'complete' | 'cancelled' | 'expired' | 'vetoed'
  opener: string
  reason: string | null
  recipient: string | null
  opened: string
  deadline: string
  completed: string | null
  collected: string | null
  submitted: { holder: string; time: string }[]
  new_deal: string | null
  blind?: boolean
  delay?: number
  releases_at: string | null
  releases_in?: number | null
  /** The page's own words for `releases_in`. */
  countdown?: string | null
  vetoed_by: string | null
  appointee?: string
  stands_for?: string
  rotation?: { policy?: string | null }
  /** These come only with one ceremony, not in a list. */
  quorum?: boolean
  absent?: string[]
  advice?: string | null
}

interface LogRecord {
  sequence: number
  time: string
  actor: string
  action: string
  deal: string | null
  details: Record<string, unknown> | null
}

interface Verification {
  verified: boolean
  records: number
  dealer: string
  fault_count: number
  faults: { sequence: number; fault: string; detail: string }[]
}

/** The cursor of the next page, if there is one. */
type Cursor = string | number | null

type Content = Node | string | null | undefined | false | Content[]

/** A part of the page. `refresh` fetches it again, and redraws it if anything changed. */
interface Panel {
  element: HTMLElement
  refresh: () => Promise<void>
}
