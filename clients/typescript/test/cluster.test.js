import assert from 'node:assert/strict'
import { test } from 'node:test'
import { coded, collect, connect, only, single } from './fixture.js'

const { SETT_TEST_CLUSTER: cluster, SETT_TEST_OPEN: open, SETT_TEST_DEAD: dead } = process.env
const count = 'MATCH (n) RETURN count(n)'

async function control(...paths) {
  for (const path of paths) await (await fetch(process.env.SETT_TEST_CONTROL + path)).text()
}

test('a failover', async () => {
  const client = connect(cluster)
  await client.execute('MATCH (n) DELETE n')
  const writes = [(query) => client.execute(query), (query) => collect(client.stream(query)), (query) => client.transact((tx) => tx.execute(query))]
  for (const [node, write] of writes.entries()) {
    await control(`/stop/${node}`)
    await write('CREATE ()')
    assert.equal(only(await client.execute(count, {}, { local: true })), BigInt(node + 1))
    await control(`/start/${node}`, '/settle')
  }

  const [first] = cluster.split(',')
  const alone = connect(first)
  assert.equal(only(await alone.execute(count)), 3n)
  await control('/kill/1', '/kill/2')
  await assert.rejects(alone.execute(count), { ...coded('NoLeaderAvailable'), transient: true })
  assert.equal(only(await alone.execute(count, {}, { local: true })), 3n)
  assert.equal(only(await alone.transact((tx) => tx.execute(count), { local: true })), 3n)
  assert.equal(only(await connect(`${first},${open}`).execute(count)), 0n)
})

test('only what did nothing goes to the next address', async () => {
  await assert.rejects(connect(`${dead},${open},${open}`).execute('/* cut reply */ CREATE ()'), { outcomeUnknown: true })
  assert.equal(await single(count), 1n)
  const { id } = await connect(`${dead}, ${open}`).uploadBlob(Buffer.from('moved'))
  assert.equal(Buffer.concat(await collect(connect(`${dead},${open}`).downloadBlob(id))).toString(), 'moved')
  await connect(`${dead},${open}`).deleteBlob(id)
  await assert.rejects(connect(`${dead},${dead}`, { retryForMs: 100 }).execute('CREATE ()'), coded('CommunicationError'))
  assert.throws(() => connect(`${open},`), /HOST:PORT/)
})
