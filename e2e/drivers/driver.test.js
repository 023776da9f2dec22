// Neo4j's own JavaScript driver against the server that drivers_test.go has started.

import assert from 'node:assert/strict'
import process from 'node:process'
import { after, beforeEach, describe, test } from 'node:test'

import neo4j from 'neo4j-driver'

const { Date, DateTime, Duration, LocalDateTime, LocalTime, Point, Time } = neo4j.types

// Each value, with Cypher that makes the same. A round trip alone would hide a fault made twice.
const values = [
  [null, 'null'],
  [false, 'false'],
  ...[0n, -17n, 128n, 2n ** 31n, 2n ** 63n - 1n, -(2n ** 63n)].map(n => [n, `${n}`]),
  [1.5, '1.5'],
  [Infinity, '1.0 / 0.0'],
  ['grævling 🦡', "'grævling 🦡'"],
  [Int8Array.of(0, -1), '$v'],
  [[1n, 2n], '[1, 2]'],
  [{ a: [{ b: 'c' }] }, "{a: [{b: 'c'}]}"],
  [new Date(1969n, 7n, 20n), "date('1969-07-20')"],
  [new LocalTime(23n, 59n, 59n, 999999999n), "localtime('23:59:59.999999999')"],
  [new Time(0n, 30n, 0n, 0n, 19800n), "time('00:30+05:30')"],
  [new LocalDateTime(1905n, 1n, 2n, 3n, 4n, 5n, 6n), "localdatetime('1905-01-02T03:04:05.000000006')"],
  [new DateTime(2026n, 3n, 15n, 10n, 0n, 0n, 0n, -28800n), "datetime('2026-03-15T10:00-08:00')"],
  [new DateTime(2026n, 7n, 1n, 2n, 30n, 0n, 0n, 7200n, 'Europe/Paris'), "datetime('2026-07-01T02:30[Europe/Paris]')"],
  [new Duration(14n, -3n, 5n, 7n), 'duration({months: 14, days: -3, seconds: 5, nanoseconds: 7})'],
  [new Point(7203n, 1, 2), 'point({x: 1, y: 2})'],
  [new Point(4979n, 12.5, 55.7, 9), 'point({longitude: 12.5, latitude: 55.7, height: 9})'],
]

for (const scheme of ['bolt', 'neo4j']) {
  describe(scheme, () => {
    const url = `${scheme}://${process.env.SETT_TEST_BOLT}`
    const driver = neo4j.driver(url, neo4j.auth.basic('admin', process.env.SETT_TEST_PASSWORD), { useBigInt: true })
    const row = async (query, parameters) => [...(await driver.executeQuery(query, parameters)).records[0].values()]
    const session = (t, config) => {
      const s = driver.session(config)
      t.after(() => s.close())
      return s
    }
    beforeEach(() => driver.executeQuery('MATCH (n) DETACH DELETE n'))
    after(() => driver.close())

    test('every type makes the round trip', async () => {
      for (const [v, cypher] of values) {
        const query = `CREATE (n {v: $v}) RETURN $v, n.v, ${cypher} AS made, coalesce($v = ${cypher}, $v IS NULL)`
        assert.deepEqual(await row(query, { v }), [v, v, v, true])
      }
    })

    test('nodes, relationships and paths', async () => {
      const [a, r, p, id] = await row('CREATE p = (a:A {n: 1})-[r:R {w: 2}]->({n: 2})<-[:S]-({n: 3}) RETURN a, r, p, elementId(a)')
      assert.deepEqual([a.labels, a.properties, a.elementId], [['A'], { n: 1n }, id])
      assert.deepEqual([r.type, r.properties, r.startNodeElementId], ['R', { w: 2n }, id])
      assert.deepEqual(p.segments.map(s => [s.end.properties.n, s.relationship.start === s.start.identity]), [[2n, true], [3n, false]])
    })

    test('explicit transactions', async t => {
      const s = session(t)
      for (const end of ['commit', 'rollback']) {
        const tx = await s.beginTransaction()
        const { summary } = await tx.run('CREATE ({end: $end})', { end })
        assert.equal(summary.counters.updates().nodesCreated, 1)
        await tx[end]()
      }
      assert.deepEqual(await row('MATCH (n) RETURN collect(n.end)'), [['commit']])
    })

    test('a transaction function is retried after a conflict', async t => {
      await driver.executeQuery('CREATE (:Counter {n: 0})')
      const seen = []
      await session(t).executeWrite(async tx => {
        seen.push((await tx.run('MATCH (c:Counter) RETURN c.n')).records[0].get(0))
        if (seen.length === 1) await driver.executeQuery('MATCH (c:Counter) SET c.n = 10')
        await tx.run('MATCH (c:Counter) SET c.n = $n', { n: seen.at(-1) + 1n })
      })
      assert.deepEqual([seen, await row('MATCH (c:Counter) RETURN c.n')], [[0n, 10n], [11n]])
    })

    test('bookmarks', async t => {
      const first = session(t)
      await first.run('CREATE (:Seen)')
      assert.equal(first.lastBookmarks().length, 1)
      const { records } = await session(t, { bookmarks: first.lastBookmarks() }).run('MATCH (n:Seen) RETURN count(n)')
      assert.equal(records[0].get(0), 1n)
      await assert.rejects(session(t, { bookmarks: ['FB:other'] }).run('RETURN 1'), { code: 'Neo.ClientError.Transaction.InvalidBookmark' })
    })

    test('statements that are sent together stream side by side', async t => {
      const results = await session(t, { fetchSize: 3 }).executeRead(tx =>
        Promise.all([10n, 0n, 7n, 3n].map(n => tx.run('UNWIND range(1, $n) AS i RETURN i', { n }))))
      assert.deepEqual(results.map(r => r.records.map(record => record.get(0)).join('')), ['12345678910', '', '1234567', '123'])
    })

    test('failures have their codes and leave the session usable', async t => {
      const s = session(t)
      await assert.rejects(s.run('RETURN 1 +'), { code: 'Neo.ClientError.Statement.SyntaxError' })
      await assert.rejects(s.executeRead(tx => tx.run('CREATE ()')), { code: 'Neo.ClientError.Statement.AccessMode' })
      const { summary } = await s.run("RETURN toInt('1')")
      assert.deepEqual(summary.notifications.map(n => n.category), ['DEPRECATION'])
      const stranger = neo4j.driver(url, neo4j.auth.basic('nobody', 'wrong'))
      t.after(() => stranger.close())
      await assert.rejects(stranger.getServerInfo(), { code: 'Neo.ClientError.Security.Unauthorized' })
    })
  })
}
