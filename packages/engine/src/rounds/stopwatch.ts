export const PHASES = ['sampling', 'scoring', 'training', 'storing', 'syncing', 'evaluating', 'checkpointing'] as const;
export type Phase = (typeof PHASES)[number];

/** Shares out the coordinator's time, with none left over: sampling that overlaps other work costs only the wait for it. */
export class Stopwatch {
  private last = performance.now();
  private readonly spent = new Map<Phase, number>();

  /** Counts the time since the last lap as `phase`. */
  lap(phase: Phase): void {
    const now = performance.now();
    this.spent.set(phase, (this.spent.get(phase) ?? 0) + (now - this.last) / 1000);
    this.last = now;
  }

  /** Seconds by phase since the last call. */
  take(): Record<Phase, number> {
    const seconds = Object.fromEntries(PHASES.map((phase) => [phase, this.spent.get(phase) ?? 0]));
    this.spent.clear();
    return seconds as Record<Phase, number>;
  }
}
