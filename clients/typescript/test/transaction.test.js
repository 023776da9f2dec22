import assert from 'node:assert/strict'
import { test } from 'node:test'
import { client, coded, collect, connect, only, single } from './fixture.js'

// This retries, since the first call after a cut may still be given the old connection.
const count = async (label) => only(await client.transact((tx) => tx.execute(`MATCH (n:${label}) RETURN count(n)`), { readOnly: true }))

test('conflicts are run again', async () => {
  const increment = (on, interferences = 0) => on.transact(async (tx) => {
    const n = only(await tx.execute('MATCH (c:Counter) RETURN c.n')) + 1n
    if (interferences-- > 0) await increment(client)
    await tx.execute('MATCH (c:Counter) SET c.n = $n', { n })
    return n
  })
  await client.execute('CREATE (:Counter {n: 0})')
  assert.equal(await increment(client, 2), 3n)
  await assert.rejects(increment(connect(undefined, { retryForMs: 0 }), 1), { ...coded('Outdated'), transient: true })
  await Promise.all(Array.from({ length: 8 }, () => increment(client)))
  assert.equal(await single('MATCH (c:Counter) RETURN c.n'), 12n)
})

test('what fails is rolled back', async () => {
  const countOpen = () => single('SHOW TRANSACTIONS YIELD explicit WHERE explicit RETURN count(*)')
  const before = await countOpen()
  const after = (then) => client.transact(async (tx) => {
    await tx.execute('CREATE (:Half)')
    await then(tx)
  })
  await assert.rejects(after(() => Promise.reject(new Error('a bug'))), /a bug/)
  await assert.rejects(after((tx) => tx.execute('CREATE (:Half {x: $x})', { x: undefined }).catch(() => {})), /"x" cannot be sent/)
  await assert.rejects(after((tx) => tx.rollback()), coded('TransactionNotFound'))
  assert.equal(await count('Half'), 0n)
  assert.ok(await countOpen() <= before)
})

test('statements that are sent at once run in order, before the commit', async () => {
  await client.transact(async (tx) => {
    const parameters = { i: 0 }
    for (; parameters.i < 5; parameters.i++) tx.execute('MERGE (l:List) SET l.all = coalesce(l.all, []) + $i', parameters)
  })
  assert.deepEqual(await single('MATCH (l:List) RETURN l.all'), [0n, 1n, 2n, 3n, 4n])
})

test('streaming in a transaction', async () => {
  await client.transact(async (tx) => {
    for await (const { n } of await tx.stream('UNWIND range(1, 10000) AS n CREATE (:Left) RETURN n')) if (n) break
    const rows = await tx.stream('MATCH (l:Left) RETURN l')
    await tx.execute('CREATE (:Left)')
    assert.equal((await collect(rows)).length, 10000)
  })
  assert.equal(await count('Left'), 10001n)
  await assert.rejects(client.transact((tx) => tx.stream('UNWIND range(20000, 0, -1) AS n RETURN 1 / n')), coded('ArithmeticError'))
})

test('a lost reply', async () => {
  const unknown = { ...coded('TransactionCommitFailed'), outcomeUnknown: true, transient: false }
  let attempts
  // This has the fault in its first attempt only, and hides a statement's error.
  const transact = (fault, query, options) => {
    attempts = 0
    return client.transact((tx) => tx.execute(attempts++ ? query : fault + query).catch(() => {}), options)
  }
  await assert.rejects(transact('/* cut commit */', 'CREATE (:Committed)'), unknown)
  assert.deepEqual([attempts, await count('Committed')], [1, 1n])
  await transact('/* cut reply */', 'CREATE (:Again)')
  assert.deepEqual([attempts, await count('Again')], [2, 1n])
  await transact('/* cut commit */', 'RETURN 1', { readOnly: true })
  assert.equal(attempts, 2)

  const dead = connect(process.env.SETT_TEST_DEAD)
  for (const [method, n] of [['execute', 1n], ['stream', 2n]]) {
    await assert.rejects(client[method]('/* cut reply */ CREATE (:Alone)'), unknown)
    assert.equal(await count('Alone'), n)
    // What was never sent has a known outcome.
    await assert.rejects(dead[method]('CREATE ()'), coded('CommunicationError'))
  }
})
