// Figures for people. Values from the database are written by value.ts, which never rounds.

const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 })
const small = new Intl.NumberFormat('en', { maximumSignificantDigits: 2 })

export function figure(n: number): string {
  if (n >= 1e12) return n.toExponential(1)
  return n < 10 ? small.format(n) : whole.format(n)
}

export function counted(n: number, noun: string): string {
  return `${figure(n)} ${noun}${n === 1 ? '' : 's'}`
}

const palette = ['#2a9d8f', '#e9973f', '#5b8def', '#d96a8b', '#8f72d6', '#7aab3c', '#3aa9d0', '#c9a227', '#dd6b55', '#7d8ba1']
const colours = new Map<string, string>()

/** colourOf gives a label the same colour everywhere on the page. */
export function colourOf(label: string | undefined): string {
  if (label === undefined) return '#a3adba'
  if (!colours.has(label)) colours.set(label, palette[colours.size % palette.length]!)
  return colours.get(label)!
}
