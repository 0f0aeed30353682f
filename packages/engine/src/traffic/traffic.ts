import type { Database } from '@sparring/db';
import { Lane } from './lane';

export interface Caller {
  cluster: string;
  runId?: string;
  signal?: AbortSignal;
}

/** Calls of no run, such as those of the grader playground, share one turn. */
const NO_RUN = '';

/**
 * Every sampling, judging and embedding call to a cluster passes through here. It holds the cluster's `concurrency` and
 * `requestsPerMinute` across all processes, and shares them equally between runs.
 */
export class Traffic {
  private readonly lanes = new Map<string, Lane>();

  /** A process that dies keeps its share for `leaseMs`. */
  constructor(
    private readonly db: Database,
    private readonly leaseMs = 10_000,
  ) {}

  through<T>({ cluster, runId = NO_RUN, signal }: Caller, call: () => Promise<T>): Promise<T> {
    const lane = this.lanes.get(cluster) ?? new Lane(this.db, cluster, this.leaseMs);
    this.lanes.set(cluster, lane);
    return lane.through(runId, signal, call);
  }

  async close(): Promise<void> {
    await Promise.all([...this.lanes.values()].map((lane) => lane.close()));
  }
}
