import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { Duration, EncryptedField, float, Point, Relationship, TimeValue } from '@settdb/client'
import { client, single } from './fixture.js'

const shared = (name) => JSON.parse(readFileSync(`${process.env.SETT_TEST_VECTORS}/${name}`))

test('every value goes back unchanged', async () => {
  for (const expression of shared('values.json').expressions) {
    const v = await single(`RETURN ${expression}`)
    const same = `WITH ${expression} AS v UNWIND [v, $v] AS x RETURN count(DISTINCT [x, valueType(x), toStringOrNull(x)])`
    assert.equal(await single(same, { v }), 1n, expression)
    if (v instanceof TimeValue) assert.deepEqual(TimeValue.parse(String(v)), v)
    if (v instanceof TimeValue || v instanceof Duration) assert.deepEqual(await single(`RETURN ${v.kind ?? 'duration'}($s)`, { s: String(v) }), v)
  }
})

test('values are native', async () => {
  for (const [sent, got] of [
    [2n ** 53n + 1n, 9007199254740993n], [7, 7n], [float(7), 7], [2 ** 53, 2 ** 53], [-0, -0], [NaN, NaN], ['\ufeffx', '\ufeffx'],
    [Buffer.of(0, 255), Uint8Array.of(0, 255)], [Float32Array.of(0.1), Float32Array.of(0.1)], [Float64Array.of(1), [1]], [Int16Array.of(1), [1n]],
    [new Map([['a', [null]]]), { a: [null] }], [new Date(-1), TimeValue.parse('1969-12-31T23:59:59.999Z')],
  ]) {
    assert.deepEqual(await single('RETURN $v', { v: sent }), got)
  }
  assert.deepEqual(await single('RETURN point({x: 1, y: 2})'), new Point(7203, 1, 2))
  assert.deepEqual(await single("RETURN duration('P1MT-0.5S')"), new Duration({ months: 1, nanos: -5e8 }))
  assert.deepEqual((await single("RETURN datetime('2026-07-01T12:00[Europe/Paris]')")).toDate(), new Date('2026-07-01T10:00Z'))
  const deep = JSON.parse(`${'{"a":'.repeat(200)}null${'}'.repeat(200)}`)
  assert.deepEqual(await single('RETURN $deep', { deep }), deep)

  const { nodes: [ash, other], relationships: [feeds] } = await single("CREATE p = (:Badger {name: 'Ash'})<-[:FEEDS {n: 1}]-() RETURN p")
  assert.deepEqual([ash.labels, ash.properties, feeds], [['Badger'], { name: 'Ash' }, new Relationship(feeds.id, 'FEEDS', other.id, ash.id, { n: 1n })])
})

test('what would change is refused', async () => {
  const cycle = []
  cycle.push(cycle)
  for (const v of [2n ** 63n, '\ud800', undefined, new Array(1), new Map([[1, 2]]), new Set(), new Date(NaN), cycle, () => {}]) {
    await assert.rejects(single('RETURN $v', { v }), { name: 'TypeError', message: /the parameter "v"/ })
  }
  for (const text of ['', '2026-02-30', '24:00', '2026-03-01Z', '2026-03-01T08:00[Europe/Paris]']) assert.throws(() => TimeValue.parse(text), RangeError)
})

test('encrypted fields', async () => {
  const vectors = shared('encrypted.json')
  const key = Buffer.from(vectors.key, 'hex')
  for (const { name, text, stored } of vectors.good) {
    const field = new EncryptedField(key, name)
    assert.deepEqual([field.token(text), field.decrypt(stored)], [stored.token, text])
  }
  const ssn = new EncryptedField(key, 'Patient.ssn')
  for (const { why, stored } of vectors.bad) assert.throws(() => ssn.decrypt(stored), /cannot be decrypted/, why)
  assert.notDeepEqual(ssn.encrypt('x'), ssn.encrypt('x'))

  await client.execute('CREATE ENCRYPTED INDEX ssn ON :Patient(ssn)')
  await client.execute('UNWIND $all AS ssn CREATE (:Patient {ssn: ssn})', { all: [ssn.encrypt('1'), ssn.encrypt('2')] })
  assert.equal(ssn.decrypt(await single('MATCH (p:Patient) WHERE encrypted_match(p.ssn, $t) RETURN p.ssn', { t: ssn.token('2') })), '2')
})
