import assert from 'node:assert/strict'
import { createHash, randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { Readable } from 'node:stream'
import { test } from 'node:test'
import { client, coded, collect, connect, only, single } from './fixture.js'

const endless = 'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a, b WHERE (a + b) % 7 = 9 RETURN count(*)'

test('results and errors', async () => {
  const result = await client.execute("PROFILE CREATE (b:Badger {name: $name}) RETURN b.name AS name, toInt('1') AS one", { name: 'Ash' })
  assert.deepEqual(result.rows, [{ name: 'Ash', one: 1n }])
  assert.deepEqual([result.stats.nodesCreated, result.stats.nodesDeleted, result.plan.profile.rows, result.notifications[0].position.line], [1, 0, 1, 1])
  assert.equal((await single('RETURN $s', { s: 'x'.repeat(5 << 20) })).length, 5 << 20)

  await assert.rejects(client.execute('MATCH (n\nRETURN n'), { ...coded('SyntaxError'), position: { line: 2, column: 1 }, transient: false })
  await assert.rejects(client.stream('CREATE ()', {}, { readOnly: true }), coded('AccessMode'))
  assert.throws(() => connect('http://127.0.0.1:7080'), /HOST:PORT/)
  const closed = connect()
  closed.close()
  await assert.rejects(closed.execute('CREATE ()'), coded('TransactionTerminated'))
})

test('explain and suggest', async () => {
  const query = 'MATCH (u:User {email: $email}) RETURN u'
  const [advice] = await client.suggest(query)
  assert.equal(advice.costBefore, (await client.explain(query)).plan.estimatedCost)
  await client.execute(advice.ddl)
  assert.equal((await client.explain(query)).plan.children[0].operator, 'NodeIndexSeek')
})

test('deadlines and signals', async () => {
  await assert.rejects(client.execute(endless, {}, { readOnly: true, timeoutMs: 20 }), coded('TransactionTimedOut'))
  await assert.rejects(client.transact((tx) => tx.execute(endless), { timeoutMs: 50 }), coded('TransactionTimedOut'))
  await assert.rejects(client.transact((tx) => tx.execute(endless), { signal: AbortSignal.timeout(50) }), coded('TransactionTerminated'))
  await assert.rejects(client.stream(endless, {}, { readOnly: true, signal: AbortSignal.timeout(20) }), coded('TransactionTerminated'))
  await assert.rejects(client.execute('CREATE ()', {}, { signal: AbortSignal.abort() }), coded('TransactionTerminated'))
})

test('read your writes', async () => {
  const show = '/* show after */ RETURN $after'
  const { timestamp } = await client.execute('CREATE ()')
  assert.deepEqual(await single(show), timestamp)
  assert.deepEqual(only(await connect().execute(show, {}, { after: String(client.bookmark) })), timestamp)
  const tx = await client.begin()
  await client.execute('CREATE ()')
  assert.deepEqual(only(await tx.execute(`CREATE () ${show}`)), timestamp)
  assert.deepEqual(await tx.commit(), await single(show))
})

test('streaming', async () => {
  const rows = await client.stream('UNWIND range(0, 19999) AS n RETURN n')
  assert.deepEqual([rows.columns, rows.summary], [['n'], undefined])
  assert.deepEqual(await collect(rows), Array.from({ length: 20000 }, (_, n) => ({ n: BigInt(n) })))
  assert.deepEqual(rows.summary.timestamp, client.bookmark)
  // This would not end in the test's time if leaving the loop did not cancel it.
  for await (const { b } of await client.stream('UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN b')) if (b) break

  const seen = []
  await assert.rejects(collect(client.stream('UNWIND range(20000, 0, -1) AS n RETURN 1 / n'), seen), coded('ArithmeticError'))
  assert.ok(seen.length)
  await assert.rejects(collect(client.stream('/* drop summary */ UNWIND range(1, 20000) AS n RETURN n', {}, { readOnly: true })), /before its summary/)
})

test('TLS and login', async () => {
  const { SETT_TEST_SECURED: address, SETT_TEST_CERTIFICATE: certificate, SETT_TEST_KEY: key, SETT_TEST_TOKEN: token } = process.env
  const tls = { ca: readFileSync(certificate), cert: readFileSync(certificate, 'utf8'), key: readFileSync(key) }
  const auth = { user: 'admin', password: process.env.SETT_TEST_PASSWORD }
  const admin = connect(address, { tls, auth })
  assert.deepEqual(await collect(admin.stream('CREATE () RETURN 1 AS n')), [{ n: 1n }])
  assert.equal((await admin.uploadBlob(Uint8Array.of(1))).size, 1)
  for (const [options, title] of [
    [{ tls, auth: { ...auth, password: 'a wrong one' } }, 'Unauthorized'],
    [{ tls, auth: { token: async () => token } }, 'Forbidden'],
    [{ tls: true, auth }, 'CommunicationError'],
    [{ auth }, 'CommunicationError'],
  ]) {
    await assert.rejects(connect(address, options).execute('CREATE ()'), coded(title))
  }
  await assert.rejects(connect(address, { tls }).uploadBlob(new Uint8Array(8 << 20)), coded('Unauthorized'))
})

test('blobs', async () => {
  const content = randomBytes(5 << 20)
  const id = createHash('sha256').update(content).digest('hex')
  const read = async (...which) => Buffer.concat(await collect(client.downloadBlob(...which)))
  function* failing() {
    yield content
    throw new Error('the disk is gone')
  }
  await assert.rejects(client.uploadBlob(failing()), /the disk is gone/)
  await assert.rejects(client.describeBlob(id), coded('NotFound'))

  const blob = await client.uploadBlob(Readable.from([content.subarray(0, 7), content.subarray(7)]), { contentType: 'image/png' })
  assert.deepEqual([blob.id, blob.size, blob.contentType], [id, content.length, 'image/png'])
  assert.deepEqual(await client.describeBlob(id), blob)
  assert.ok(content.equals(await read(id)))
  assert.deepEqual(await read(id, { offset: 1 << 20, length: 3 }), content.subarray(1 << 20, (1 << 20) + 3))
  await client.deleteBlob(id)
  await assert.rejects(read(id), coded('NotFound'))
  assert.equal((await read((await client.uploadBlob([])).id)).length, 0)
  await assert.rejects(read((await client.uploadBlob(Uint8Array.of(1), { contentType: 'test/damaged' })).id), coded('StorageDamageDetected'))
})
