// Connects to the servers and the proxy of clients/internal/fixture. The tests run beside the installed package.

import { after, beforeEach } from 'node:test'
import { Client } from '@settdb/client'

const opened = []
after(() => opened.forEach((c) => c.close()))

export function connect(address = process.env.SETT_TEST_OPEN, options = {}) {
  opened.push(new Client(address, options))
  return opened.at(-1)
}

export const client = connect()
beforeEach(() => client.execute('MATCH (n) DETACH DELETE n'))

export const only = ({ rows: [row] }) => Object.values(row)[0]
export const single = async (...statement) => only(await client.execute(...statement))
export const coded = (title) => ({ name: 'SettError', code: new RegExp(`\\.${title}$`) })

export async function collect(items, into = []) {
  for await (const item of await items) into.push(item)
  return into
}
