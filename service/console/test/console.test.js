// Uses the console in headless Chromium, against the servers that clients/console_test.go has started.

import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { chromium } from 'playwright-core'

const { SETT_TEST_HTTP: open, SETT_TEST_GUARDED_HTTP: guarded, SETT_TEST_PASSWORD: password, SETT_TEST_SCREENSHOTS: screenshots } = process.env

const browser = await chromium.launch({ executablePath: process.env.SETT_TEST_CHROMIUM })
after(() => browser.close())

/** visit opens the console. The test fails if the page throws, breaks its policy or asks anything of another origin. */
async function visit(t, address = open, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1360, height: 800 }, ...options })
  const faults = []
  await page.route((url) => url.host !== address, (route) => (faults.push(route.request().url()), route.abort()))
  page.on('pageerror', (error) => faults.push(error.message))
  // The browser logs each reply with an error status, which some tests ask for.
  page.on('console', (m) => ['error', 'warning'].includes(m.type()) && !/status of 40[013]/.test(m.text()) && faults.push(m.text()))
  t.after(async () => {
    await page.close()
    assert.deepEqual(faults, [])
  })
  const response = await page.goto(`http://${address}/`)
  assert.match(response.headers()['content-security-policy'], /^default-src 'none'; script-src 'self'; style-src 'self';/)
  return page
}

const editor = (page) => page.getByRole('textbox', { name: 'Cypher' })
const button = (page, name) => page.getByRole('button', { name, exact: true })
const tab = (page, name) => page.getByRole('tab', { name }).click()
const cells = (page) => page.locator('.rows .value').allTextContents()
const operators = (page) => page.locator('.operator').allTextContents()
const shoot = (page, name) => screenshots && page.screenshot({ path: `${screenshots}/${name}.png` })

// Playwright's own fill goes round the editor, and has Chromium copy the colours of the old text into inline styles.
async function enter(page, text) {
  await editor(page).press('ControlOrMeta+a')
  await editor(page).press('Backspace')
  await page.keyboard.insertText(text)
}

async function run(page, query, action = 'Run') {
  await enter(page, query)
  await button(page, action).click()
  await page.locator('.results[aria-busy=false]').waitFor()
}

async function setParameters(page, json) {
  await button(page, 'Parameters').click()
  await page.getByRole('textbox', { name: 'Parameters' }).fill(json)
}

/** drawn returns what Cytoscape has on its canvas, with each node's place on the screen. */
const drawn = (page) => page.locator('.canvas').evaluate(({ _cyreg: { cy } }) => ({
  nodes: cy.nodes().map((n) => ({ caption: n.data('caption'), position: n.renderedPosition() })),
  edges: cy.edges().map((e) => e.data('caption')),
}))

const paintedPixels = (page) => page.locator('.canvas').evaluate(async (container) => {
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))
  return [...container.querySelectorAll('canvas')].reduce((sum, canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height)
    return sum + data.filter((alpha, i) => i % 4 === 3 && alpha > 0).length
  }, 0)
})

test('runs a query, draws the graph, and applies a suggestion that changes the plan', async (t) => {
  const page = await visit(t)
  await page.getByText('SLEEPS_IN').waitFor()
  await shoot(page, 'start')
  await run(page, `MATCH (b:Badger) WHERE b.name = 'Bramble'
MATCH p = (b)-[:PARENT_OF|SLEEPS_IN|TUNNEL*1..5]-()
RETURN p`)
  const { nodes, edges } = await drawn(page)
  assert.ok(['Bramble', 'Acorn', 'Great Hall'].every((name) => nodes.some((n) => n.caption === name)))
  assert.ok(edges.includes('TUNNEL'))
  assert.ok(await paintedPixels(page) > 500 * nodes.length)

  const card = page.getByRole('article').filter({ hasText: 'ON :Badger(name)' })
  await button(card, 'Verify').click()
  await card.getByText('The same', { exact: true }).waitFor()
  assert.match(await card.textContent(), /Database hits[\d,]+ → [\d,]+/)
  await shoot(page, 'graph')

  await tab(page, 'Plan')
  const cost = async () => Number((await page.locator('.plan tbody tr').last().locator('.numeric').last().textContent()).replaceAll(',', ''))
  assert.ok((await operators(page)).includes('NodeByLabelScan'))
  assert.ok(await cost() > 0)
  assert.equal(await page.getByRole('navigation').getByText('badger_name', { exact: true }).count(), 0, 'Verify has left an index')
  await shoot(page, 'plan')

  await button(card, 'Apply').click()
  await page.getByText('Applied', { exact: true }).waitFor()
  assert.ok((await operators(page)).includes('NodeIndexSeek'))
  assert.ok(!(await operators(page)).includes('NodeByLabelScan'))
  await page.getByRole('navigation').getByText('badger_name', { exact: true }).waitFor()
  await shoot(page, 'applied')
})

test('applies a rewrite to the editor, and profiles', async (t) => {
  const page = await visit(t, open, { colorScheme: 'dark' })
  await run(page, '// Who is there?\nMATCH (c:Chamber) RETURN c.nmae', 'Explain')
  await button(page.getByRole('article').filter({ hasText: 'RETURN c.name' }), 'Apply').click()
  await page.getByText('Applied', { exact: true }).waitFor()
  assert.equal(await editor(page).innerText(), '// Who is there?\nMATCH (c:Chamber) RETURN c.name')

  await run(page, 'MATCH (c:Chamber) WHERE EXISTS { (c)<--(:Badger {clan: "Oak"}) } RETURN c.name, c.position', 'Profile')
  assert.deepEqual(await page.locator('.plan th').allTextContents(), ['Operator', 'Estimated rows', 'Rows', 'Db hits', 'ms', 'Cost', 'Own share'])
  assert.equal(await page.locator('.plan tbody .numeric').nth(1).textContent(), '3')
  await shoot(page, 'profile')
})

test('inspects a node and adds its neighbours', async (t) => {
  const page = await visit(t)
  await run(page, "MATCH (b:Badger {name: 'Teasel'}) RETURN b")
  await page.locator('.canvas').click({ position: (await drawn(page)).nodes[0].position })
  await page.locator('.inspector').getByText('2017').waitFor()
  await page.getByRole('button', { name: 'neighbours' }).click()
  await page.getByRole('img', { name: 'A graph of 3 nodes, 2 relationships' }).waitFor()
  await shoot(page, 'inspector')
})

test('keeps numbers exact in both directions', async (t) => {
  const page = await visit(t)
  await setParameters(page, '{"big": 9007199254740993, "one": 1.0}')
  await run(page, `RETURN $big, $big + 2, -9223372036854775807 - 1 AS least, $one, 0.0 / 0.0 AS nan, null AS nothing, date('2026-03-01') AS day,
    {\`$type\`: 'node', value: [$big], __proto__: 1} AS map`)
  await shoot(page, 'table')
  assert.deepEqual(await cells(page), [
    '9007199254740993', '9007199254740995', '-9223372036854775808', '1.0', 'NaN', 'null', '2026-03-01',
    '{`$type`: "node", __proto__: 1, value: [9007199254740993]}',
  ])
})

test('shows stored text as text', async (t) => {
  const page = await visit(t)
  const markup = '<img src=x onerror=alert(1)><b>`; x'
  const name = `\`${markup.replaceAll('`', '``')}\``
  await run(page, `CREATE INDEX ${name} FOR (n:${name}) ON (n.x);
    CREATE (n:${name} {name: '${markup}', ${name}: 'a\\u202Eb'})-[:${name}]->(n) RETURN n.name AS ${name}, n.${name}`)
  assert.deepEqual(await cells(page), [markup, 'a\\u202eb'])
  assert.equal(await page.locator('.rows th').first().textContent(), markup)

  await page.getByRole('region', { name: 'Labels' }).getByText(markup).click()
  await page.getByRole('img', { name: 'A graph of 1 node' }).waitFor()
  const [node] = (await drawn(page)).nodes
  assert.equal(node.caption, markup)
  await page.locator('.canvas').click({ position: node.position })
  await page.locator('.inspector dt').getByText(markup).waitFor()
  assert.equal(await page.locator('img[src=x]').count(), 0)
  await run(page, `MATCH (n:${name}) DETACH DELETE n; DROP INDEX ${name}`)
  assert.match(await page.locator('.status').textContent(), /indexes removed: 1/)
})

test('highlights, and completes from the schema', async (t) => {
  const page = await visit(t)
  await page.getByText('SLEEPS_IN').waitFor()
  for (const [typed, offered, completed] of [
    ['MATCH (c:Cha', 'Chamber', 'MATCH (c:Chamber)'],
    ['MATCH ()-[:SL', 'SLEEPS_IN', 'MATCH ()-[:SLEEPS_IN]'],
    ['RETURN r.met', 'metres', 'RETURN r.metres'],
    ['CALL db.lab', 'db.labels', 'CALL db.labels'],
    ['RETURN toUp', 'toUpper', 'RETURN toUpper'],
    ['unw', 'UNWIND', 'UNWIND'],
  ]) {
    await enter(page, '')
    await editor(page).pressSequentially(typed)
    const option = page.getByRole('option', { name: offered }).first()
    await option.waitFor()
    if (offered === 'toUpper') await shoot(page, 'completion')
    await option.click()
    assert.equal(await editor(page).innerText(), completed)
  }
  await enter(page, "MATCH (:Badger) RETURN 'MATCH' // MATCH")
  const colourOf = (text) => editor(page).getByText(text, { exact: true }).evaluate((span) => getComputedStyle(span).color)
  assert.equal(new Set(await Promise.all(['MATCH', 'Badger', "'MATCH'", '// MATCH'].map(colourOf))).size, 4)
})

test('says what failed and where', async (t) => {
  const page = await visit(t)
  await run(page, "RETURN ';';\nRETURN '🦡', nobody")
  assert.match(await page.getByRole('alert').textContent(), /^Neo\.ClientError\.Statement\.SyntaxError.*nobody/)
  assert.match(await page.locator('.status').textContent(), /Statement 2 of 2 failed/)
  assert.equal(await page.locator('.cm-lintRange-error').textContent(), 'nobody')
  await shoot(page, 'error')

  // This one fails after rows have been sent.
  await run(page, 'UNWIND range(50000, 0, -1) AS n RETURN 1 / n')
  assert.match(await page.getByRole('alert').textContent(), /ArithmeticError/)
  await setParameters(page, '{}, "read_only": true')
  await run(page, 'RETURN 1')
  assert.match(await page.getByRole('alert').textContent(), /must be a JSON object/)
})

test('says when it shows only a part, and cancels', async (t) => {
  const page = await visit(t)
  await run(page, 'UNWIND range(1, 2500) AS n RETURN n')
  assert.equal((await cells(page)).length, 1000)
  assert.match(await page.locator('.status').textContent(), /^first 1,000 of 2,500 rows/)

  await enter(page, 'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a, b WHERE (a + b) % 7 = 9 RETURN count(*)')
  await editor(page).press('ControlOrMeta+Enter')
  await button(page, 'Cancel').click()
  await page.getByRole('alert').getByText('cancelled').waitFor()
})

test('asks for a login where the server needs one', async (t) => {
  const page = await visit(t, guarded)
  const logIn = async (secret) => {
    await page.getByLabel('User').fill('admin')
    await page.getByLabel('Password').fill(secret)
    await button(page, 'Log in').click()
  }
  await logIn('not the password')
  await page.getByRole('dialog').getByText('the password is wrong').waitFor()
  await shoot(page, 'login')
  await logIn(password)
  await button(page, 'Log out').waitFor()
  await run(page, 'SHOW CURRENT USER YIELD user')
  assert.deepEqual(await cells(page), ['admin'])
  assert.equal(await page.evaluate(() => localStorage.length + sessionStorage.length + document.cookie.length), 0)

  await button(page, 'Log out').click()
  await page.getByRole('dialog').waitFor()
  assert.deepEqual(await cells(page), [])

  // This token is a reader's, who gets advice and cannot take it.
  await button(page, 'Use a token').click()
  await page.getByLabel('Token').fill(process.env.SETT_TEST_TOKEN)
  await button(page, 'Log in').click()
  await page.getByRole('banner').getByText('ada').waitFor()
  await run(page, 'MATCH (u:User {email: $email}) RETURN u', 'Explain')
  await button(page, 'Apply').click()
  await page.getByRole('article').getByText('Security.Forbidden').waitFor()
})
