/** A place in a query. Both numbers start at 1, and columns count code points. */
export interface Position {
  line: number
  column: number
}

/** @internal */
export const codes = {
  communication: 'Neo.TransientError.Network.CommunicationError',
  damaged: 'Neo.DatabaseError.General.StorageDamageDetected',
  ended: 'Neo.ClientError.Transaction.TransactionNotFound',
  limitExceeded: 'Neo.ClientError.General.LimitExceeded',
  noLeader: 'Neo.TransientError.Cluster.NoLeaderAvailable',
  noRoute: 'Neo.ClientError.Request.RouteNotFound',
  outcomeUnknown: 'Neo.DatabaseError.Transaction.TransactionCommitFailed',
  terminated: 'Neo.ClientError.Transaction.TransactionTerminated',
  timedOut: 'Neo.ClientError.Transaction.TransactionTimedOut',
  unavailable: 'Neo.TransientError.General.DatabaseUnavailable',
  unreadable: 'Neo.ClientError.Request.InvalidFormat',
}

/** A failure with a status code. */
export class SettError extends Error {
  override readonly name = 'SettError'

  constructor(
    /** Such as Neo.ClientError.Statement.SyntaxError. */
    readonly code: string,
    message: string,
    /** Set if the fault is at one place in the query. */
    readonly position?: Position,
  ) {
    super(message)
  }

  /** Whether the transaction may succeed if all of it is run again. */
  get transient(): boolean {
    return this.code.startsWith('Neo.TransientError.')
  }

  /** Whether a write may or may not have committed. Find out before you send it again. */
  get outcomeUnknown(): boolean {
    return this.code === codes.outcomeUnknown
  }
}

/** @internal The error for a call that the server has not answered. */
export function unanswered(code: string, why: string, mayCommit: boolean): SettError {
  if (mayCommit) {
    return new SettError(codes.outcomeUnknown, `the call broke off (${why}). If it writes, check whether it has committed before you send it again`)
  }
  if (code !== codes.communication) return new SettError(code, `the call broke off (${why})`)
  const advice = 'Check that it is running, that the address is its gRPC door, and that both or neither use TLS'
  return new SettError(code, `the server did not answer (${why}). ${advice}`)
}

/** @internal */
export const positionOf = (m?: Position): Position | undefined => m && { line: m.line, column: m.column }
