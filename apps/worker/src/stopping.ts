import { setMaxListeners } from 'node:events';

/** The rest of the grace period is kept for training calls and checkpoints. */
const SHARE_FOR_EPISODES = 2 / 3;

/** The stages of a worker's end, in order. */
export class Stopping {
  private readonly stages = [new AbortController(), new AbortController(), new AbortController()] as const;
  /** Nothing new is taken. */
  readonly draining = this.stages[0].signal;
  /** Coordinators wait for episodes no longer. */
  readonly overdue = this.stages[1].signal;
  /** All that is left is dropped. */
  readonly shutdown = this.stages[2].signal;

  constructor() {
    setMaxListeners(0, this.draining, this.overdue, this.shutdown);
  }

  /** A second call can only bring the end forward. */
  within(ms: number): void {
    const times = [0, SHARE_FOR_EPISODES * ms, ms];
    this.stages.forEach((stage, i) => {
      if (times[i]) setTimeout(() => stage.abort(), Math.min(times[i], 2 ** 31 - 1)).unref();
      else stage.abort();
    });
  }
}
