// gRPC as promises and iterators, with the login, and errors that say whether a call may have committed.

import { create, type DescMessage, type DescMethod, fromBinary, type MessageInitShape, type MessageShape, toBinary } from '@bufbuild/protobuf'
import { BinaryReader } from '@bufbuild/protobuf/wire'
import { AnySchema, anyUnpack } from '@bufbuild/protobuf/wkt'
import * as grpc from '@grpc/grpc-js'
import { codes, positionOf, SettError, unanswered } from './error.js'
import { ErrorSchema } from './generated/sett/v1/status_pb.js'
import type { Limit } from './limit.js'
import type { ClientOptions } from './options.js'

type Method<In extends DescMessage, Out extends DescMessage> = DescMethod & { input: In; output: Out }

export interface Call {
  limit: Limit
  mayCommit?: boolean
  /** Where its transaction began. */
  pinned?: Connection
}

/** The server's side of a streaming call. */
export interface Replies<M> {
  /** Gives undefined at a good end. */
  next(): Promise<M | undefined>
  cancel(): void
}

// The server stops a statement at the deadline. A call waits this much more, to hear that nothing was committed.
const graceMs = 1000

const same = (bytes: Buffer) => bytes
const pathOf = (method: DescMethod) => `/${method.parent.typeName}/${method.name}`

function serialize<In extends DescMessage>(schema: In, request: MessageInitShape<In>): Buffer {
  const bytes = toBinary(schema, create(schema, request))
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
}

// This stands outside gRPC, which would report a failure here as it does a broken connection. A level of a value
// is up to three of messages.
const parse = <Out extends DescMessage>(schema: Out, bytes: Uint8Array) => fromBinary(schema, bytes, { recursionLimit: 2000 })

export class Connection {
  readonly #client: grpc.Client
  readonly #auth: ClientOptions['auth']
  #closed = false

  constructor(address: string, { auth, tls }: ClientOptions) {
    if (!/^(\[[^\]/]+\]|[^:/]+):\d+$/.test(address)) {
      throw new TypeError(`the address must be HOST:PORT, such as 127.0.0.1:7080, not ${JSON.stringify(address)}`)
    }
    const { ca, key, cert } = typeof tls === 'object' ? tls : {}
    const [authorities, secret, chain] = [ca, key, cert].map((pem) => (pem === undefined ? null : Buffer.from(pem)))
    this.#auth = auth
    this.#client = new grpc.Client(`dns:${address}`, tls ? grpc.credentials.createSsl(authorities, secret, chain) : grpc.credentials.createInsecure(), {
      'grpc.max_receive_message_length': -1,
      'grpc.keepalive_time_ms': 30_000,
      'grpc.initial_reconnect_backoff_ms': 100,
      'grpc.max_reconnect_backoff_ms': 2000,
      'grpc.use_local_subchannel_pool': 1,
      // A service configuration from DNS could have gRPC repeat calls.
      'grpc.service_config_disable_resolution': 1,
    })
  }

  close(): void {
    this.#closed = true
    this.#client.close()
  }

  async unary<In extends DescMessage, Out extends DescMessage>(method: Method<In, Out>, request: MessageInitShape<In>, call: Call): Promise<MessageShape<Out>> {
    const bytes = serialize(method.input, request)
    return parse(method.output, await this.#exchange(pathOf(method), bytes, await this.#prepare(call), call, 'timeoutMs' in request))
  }

  async stream<In extends DescMessage, Out extends DescMessage>(
    method: Method<In, Out>, request: MessageInitShape<In>, call: Call,
  ): Promise<Replies<MessageShape<Out>>> {
    const bytes = serialize(method.input, request)
    const metadata = await this.#prepare(call)
    const stream = this.#client.makeServerStreamRequest(pathOf(method), same, same, bytes, metadata, deadline(call, 'timeoutMs' in request))
    const messages = stream[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>
    const cancel = () => stream.cancel()
    // An error can come while nobody reads, and must not end the process. The first one is the cause.
    let failure: grpc.ServiceError | undefined
    stream.on('error', (error: grpc.ServiceError) => (failure ??= error)).once('status', call.limit.watch(cancel))
    const ended = new Promise((resolve) => stream.once('status', resolve))
    return {
      cancel,
      next: async () => {
        const { value } = await messages.next().catch(() => ({ value: undefined }))
        if (value) return parse(method.output, value)
        await ended
        if (failure) throw translate(failure, call)
      },
    }
  }

  /** If requests throws, the call is cancelled. Ending it would have the server take a part for the whole. */
  async upload<In extends DescMessage, Out extends DescMessage>(
    method: Method<In, Out>, requests: AsyncIterable<MessageInitShape<In>>, call: Call,
  ): Promise<MessageShape<Out>> {
    const metadata = await this.#prepare(call)
    const options = deadline(call, false)
    const reply = await new Promise<Buffer>((resolve, reject: (error: Error) => void) => {
      let ended = false
      let resume = () => {}
      const stream = this.#client.makeClientStreamRequest(pathOf(method), same, same, metadata, options, (error, bytes) => {
        ended = true
        resume()
        return error ? reject(translate(error, call)) : resolve(bytes!)
      })
      stream.on('drain', () => resume()).once('status', call.limit.watch(() => stream.cancel()))
      const send = async () => {
        for await (const request of requests) {
          if (ended) return
          if (!stream.write(serialize(method.input, request))) await new Promise<void>((drained) => (resume = drained))
        }
        stream.end()
      }
      send().catch((error: Error) => (reject(error), stream.cancel()))
    })
    return parse(method.output, reply)
  }

  /** Fails unless there is a connection, or one can be made. */
  async connect(limit: Limit): Promise<void> {
    this.#checkOpen()
    if (this.#client.getChannel().getConnectivityState(false) !== grpc.connectivityState.READY) {
      await this.#exchange('/grpc.health.v1.Health/Check', Buffer.alloc(0), new grpc.Metadata(), { limit }, false)
    }
  }

  #checkOpen(): void {
    if (this.#closed) throw new SettError(codes.terminated, 'the client has been closed')
  }

  /** Returns a call's metadata. */
  async #prepare({ limit, mayCommit }: Call): Promise<grpc.Metadata> {
    this.#checkOpen()
    // gRPC does not say whether a failed request was sent, and a server that is down must not look like a lost commit.
    if (mayCommit) await this.connect(limit)
    const metadata = new grpc.Metadata()
    const auth = this.#auth
    if (auth && 'token' in auth) metadata.set('authorization', `Bearer ${(typeof auth.token === 'string' ? auth.token : await auth.token()).trim()}`)
    else if (auth) metadata.set('authorization', `Basic ${Buffer.from(`${auth.user}:${auth.password}`).toString('base64')}`)
    return metadata
  }

  #exchange(path: string, request: Buffer, metadata: grpc.Metadata, call: Call, isStatement: boolean): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const sent = this.#client.makeUnaryRequest(path, same, same, request, metadata, deadline(call, isStatement), (error, bytes) =>
        error ? reject(translate(error, call)) : resolve(bytes!))
      sent.once('status', call.limit.watch(() => sent.cancel()))
    })
  }
}

const deadline = ({ limit }: Call, isStatement: boolean) => ({ deadline: Date.now() + Math.ceil(limit.left()) + (isStatement ? graceMs : 0) })

const unansweredCodes = new Map([
  [grpc.status.DEADLINE_EXCEEDED, codes.timedOut],
  [grpc.status.RESOURCE_EXHAUSTED, codes.limitExceeded],
  [grpc.status.UNIMPLEMENTED, codes.noRoute],
])

function translate(error: grpc.ServiceError, { limit, mayCommit = false }: Call): SettError {
  // This is a google.rpc.Status, whose field 3 has the details.
  const [status = Buffer.alloc(0)] = error.metadata.get('grpc-status-details-bin') as Buffer[]
  for (const reader = new BinaryReader(status); reader.pos < reader.len; ) {
    const [field, type] = reader.tag()
    const sent = field === 3 ? anyUnpack(fromBinary(AnySchema, reader.bytes()), ErrorSchema) : void reader.skip(type)
    if (sent) return new SettError(sent.code, sent.message, positionOf(sent.position))
  }
  // gRPC calls a broken connection and a deadline cancelled too, so its own word does not settle which it was.
  const ended = limit.signals.some((signal) => signal.aborted) ? codes.terminated : performance.now() >= limit.end ? codes.timedOut : undefined
  const code = ended ?? unansweredCodes.get(error.code)
  return unanswered(code ?? codes.communication, error.details, mayCommit)
}
