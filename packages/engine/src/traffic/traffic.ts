import type { Database } from '@sparring/db';

export interface Caller {
  cluster: string;
  runId?: string;
  signal?: AbortSignal;
}

/** Every sampling, judging and embedding call to a cluster passes through here. */
export class Traffic {
  constructor(readonly db: Database) {}

  through<T>(_caller: Caller, call: () => Promise<T>): Promise<T> {
    return call();
  }

  async close(): Promise<void> {}
}
