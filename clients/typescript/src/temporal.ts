// Times and durations. A Date has no zone, and stops at milliseconds.

/** @internal */
export const second = 1_000_000_000n
/** @internal */
export const day = 86_400n * second

// The calendar repeats every 400 years, which brings any year within the reach of a Date.
const cycle = 146_097n * day

/** @internal Divides towards minus infinity, so the remainder is never negative. */
export function divide(n: bigint, by: bigint): [quotient: bigint, remainder: bigint] {
  const remainder = ((n % by) + by) % by
  return [(n - remainder) / by, remainder]
}

const pad = (n: number | bigint, digits = 2) => String(n).padStart(digits, '0')
const fraction = (nanos: bigint) => (nanos ? `.${pad(nanos, 9).replace(/0+$/, '')}` : '')
const clock = (seconds: number) => [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((n) => pad(Math.floor(n))).join(':')

const iso = /^(?:(\d{4}|[+-]\d{4,9})-(\d\d)-(\d\d))?(?:(?:^|T)([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?(Z|[+-]\d\d(?::[0-5]\d){1,2})?)?(?:\[(.+)\])?$/

export type TimeKind = 'date' | 'time' | 'localtime' | 'datetime' | 'localdatetime'

/** A date or a time, exactly. */
export class TimeValue {
  constructor(
    readonly kind: TimeKind,
    /** From 1970, in UTC for a datetime, or from midnight for a time or localtime. */
    readonly nanoseconds: bigint,
    /** East of UTC. */
    readonly offsetSeconds = 0,
    /** An IANA name, or empty. */
    readonly zone = '',
  ) {}

  /** Reads ISO 8601, whose form gives the kind: `2026-03-01`, `08:30`, `2026-03-01T08:30+01:00[Europe/Paris]`. */
  static parse(text: string): TimeValue {
    const [, year, month, date, hour, minute = 0, seconds = 0, nanos = '', offset, zone = ''] = iso.exec(text) ?? []
    const [cycles, inCycle] = divide(BigInt(year ?? 1970) - 2000n, 400n)
    const midnight = new Date(Date.UTC(2000 + Number(inCycle), Number(month ?? 1) - 1, Number(date ?? 1)))
    if (!(year ?? hour) || midnight.getUTCMonth() + 1 !== Number(month ?? 1) || (zone && !(year && offset))) {
      throw new RangeError(`${JSON.stringify(text)} is not a date or time such as 2026-03-01, 08:30 or 2026-03-01T08:30+01:00[Europe/Paris]`)
    }
    const [h = 0, m = 0, s = 0] = offset?.slice(1).split(':').map(Number) ?? []
    const east = (offset?.startsWith('-') ? -1 : 1) * (h * 3600 + m * 60 + s) || 0
    const local = cycles * cycle + BigInt(midnight.getTime()) * 1_000_000n +
      BigInt(Number(hour ?? 0) * 3600 + Number(minute) * 60 + Number(seconds)) * second + BigInt(nanos.padEnd(9, '0'))
    if (!year) return new TimeValue(offset ? 'time' : 'localtime', local, east)
    return new TimeValue(offset ? 'datetime' : hour ? 'localdatetime' : 'date', local - BigInt(east) * second, east, zone)
  }

  /** Drops the zone and what is below a millisecond. A value without an offset is taken as UTC, and a time as on 1970-01-01. */
  toDate(): Date {
    const utc = this.nanoseconds - (this.kind === 'time' ? BigInt(this.offsetSeconds) * second : 0n)
    const date = new Date(Number(divide(utc, 1_000_000n)[0]))
    if (Number.isNaN(date.getTime())) throw new RangeError(`${this.toString()} is beyond the years of a Date`)
    return date
  }

  /** ISO 8601. */
  toString(): string {
    const { kind, offsetSeconds: east, zone } = this
    const [cycles, inCycle] = divide(this.nanoseconds + (kind === 'datetime' ? BigInt(east) * second : 0n), cycle)
    const text = new Date(Number(inCycle / 1_000_000n)).toISOString()
    const year = BigInt(text.slice(0, 4)) + cycles * 400n
    const date = (year < 0 ? `-${pad(-year, 4)}` : year > 9999 ? `+${year}` : pad(year, 4)) + text.slice(4, 10)
    const time = text.slice(11, 19) + fraction(inCycle % second)
    const offset = east ? (east < 0 ? '-' : '+') + clock(Math.abs(east)).replace(/:00$/, '') : 'Z'
    const datetime = `${date}T${time}${offset}${zone && `[${zone}]`}`
    return { date, localtime: time, time: time + offset, localdatetime: `${date}T${time}`, datetime }[kind]
  }

  toJSON(): string {
    return this.toString()
  }
}

/** An amount of time. Months and days are apart from seconds because their length varies. */
export class Duration {
  readonly months: bigint
  readonly days: bigint
  readonly seconds: bigint
  /** From 0 to 999,999,999, added to the seconds whatever their sign. */
  readonly nanos: number

  /** Each part is a whole number. */
  constructor(parts: Partial<Record<'months' | 'days' | 'seconds' | 'nanos', number | bigint>>) {
    const [wholeSeconds, nanos] = divide(BigInt(parts.nanos ?? 0), second)
    this.months = BigInt(parts.months ?? 0)
    this.days = BigInt(parts.days ?? 0)
    this.seconds = BigInt(parts.seconds ?? 0) + wholeSeconds
    this.nanos = Number(nanos)
  }

  /** ISO 8601. */
  toString(): string {
    const total = this.seconds * second + BigInt(this.nanos)
    const size = total < 0 ? -total : total
    const time = total || !(this.months || this.days) ? `T${total < 0 ? '-' : ''}${size / second}${fraction(size % second)}S` : ''
    return `P${this.months ? `${this.months}M` : ''}${this.days ? `${this.days}D` : ''}${time}`
  }

  toJSON(): string {
    return this.toString()
  }
}
