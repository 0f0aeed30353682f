/**
 * What the caller should do next:
 * - `unavailable`: retries ran out; try again later.
 * - `rejected`: the server refused this request for good.
 * - `context_length`: refused because the text is too long for the model.
 * - `auth`: the key is missing or wrong.
 * - `lost`: a model, session or result is gone, or a training call's fate is unknown; restore a checkpoint.
 */
export type ClusterErrorKind = 'unavailable' | 'rejected' | 'context_length' | 'auth' | 'lost';

/** A failure of a model server. The message is one line that names the host and the cause, and never the key. */
export class ClusterError extends Error {
  override name = 'ClusterError';

  constructor(
    readonly kind: ClusterErrorKind,
    message: string,
    /** The HTTP status, when the server refused with one. */
    readonly status?: number,
  ) {
    super(message);
  }
}

/** The server holds as many adapters as it can. Others may be unloaded in time, so this is no refusal for good. */
export class NoFreeSlot extends ClusterError {
  constructor(message: string) {
    super('unavailable', message);
  }
}

export function isClusterError(error: unknown, ...kinds: ClusterErrorKind[]): error is ClusterError {
  return error instanceof ClusterError && (kinds.length === 0 || kinds.includes(error.kind));
}
