// Cuts blobs into messages, and checks them against their ids.

import { createHash } from 'node:crypto'
import { codes, SettError } from './error.js'
import { type Blob, BlobService } from './generated/sett/v1/blob_pb.js'
import { Limit } from './limit.js'
import type { Nodes } from './nodes.js'
import type { CallOptions } from './options.js'
import { decodeTimestamp } from './result.js'
import type { TimeValue } from './temporal.js'

/** Describes stored bytes. */
export interface BlobInfo {
  /** Their SHA-256 in hexadecimal, which is what a BLOB property holds. */
  id: string
  size: number
  contentType: string
  created: TimeValue
}

/** Bytes, or pieces of them, such as a file's read stream. */
export type BlobContent = Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>

export interface DownloadOptions extends CallOptions {
  /** How many bytes to skip. */
  offset?: number
  /** The most bytes to give. */
  length?: number
}

const chunkSize = 256 << 10

/** @internal */
export const blobs = BlobService.method

/** @internal */
export function decodeBlob({ id, size, contentType, created }: Blob): BlobInfo {
  return { id, size: Number(size), contentType, created: decodeTimestamp(created!) }
}

/** @internal */
export async function* uploadRequests(content: BlobContent, contentType?: string) {
  const sum = createHash('sha256')
  yield { contentType }
  for await (const piece of content instanceof Uint8Array ? [content] : content) {
    if (!(piece instanceof Uint8Array)) throw new TypeError('a blob holds bytes. Pass a Uint8Array, or an iterable of them')
    sum.update(piece)
    for (let start = 0; start < piece.length; start += chunkSize) yield { chunk: piece.subarray(start, start + chunkSize) }
  }
  yield { expectedId: sum.digest('hex') }
}

/** @internal */
export async function* download(nodes: Nodes, id: string, options: DownloadOptions): AsyncGenerator<Uint8Array, void> {
  const { offset = 0, length } = options
  if (length === 0) throw new RangeError('length must be positive. Leave it out for all that follows the offset')
  const request = { id, offset: BigInt(offset), length: BigInt(length ?? 0) }
  const limit = new Limit(options)
  const replies = await (await nodes.reach(limit)).stream(blobs.downloadBlob, request, { limit })
  const sum = createHash('sha256')
  try {
    for (let m = await replies.next(); m; m = await replies.next()) {
      sum.update(m.chunk)
      yield m.chunk
    }
  } finally {
    replies.cancel()
  }
  if (!offset && !length && sum.digest('hex') !== id) throw new SettError(codes.damaged, `what came is not the content of the blob ${id}`)
}
