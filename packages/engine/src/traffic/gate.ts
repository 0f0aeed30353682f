import type { Share } from './shares';

export interface Allowance {
  slots: number;
  /** Starts for each millisecond. Infinity for a cluster without `requestsPerMinute`. */
  perMs: number;
  parts: Record<string, number>;
  /** By `performance.now()`. Past it others may hold these slots, so no call starts. */
  until: number;
}

interface RunCalls {
  active: number;
  waiting: Set<() => void>;
}

/** Timers fire late, so at a high rate the starts of this long may go together. */
const BURST_MS = 20;

/** Lets one process's calls to one cluster start within its allowance, the runs taking turns. */
export class Gate {
  active = 0;
  private allowance: Allowance = { slots: 0, perMs: 0, parts: {}, until: 0 };
  private readonly runs = new Map<string, RunCalls>();
  private credit = 1;
  private creditedAt = performance.now();
  private timer: NodeJS.Timeout | undefined;

  get idle(): boolean {
    return this.runs.size === 0;
  }

  get demand(): Share['runs'] {
    return Object.fromEntries(
      [...this.runs].map(([run, { active, waiting }]) => [run, { active, waiting: waiting.size }]),
    );
  }

  allow(allowance: Allowance): void {
    this.accrue();
    this.allowance = allowance;
    this.admit();
  }

  /** Lowers the allowance, and never raises it. */
  restrict(slots: number, perMs: number): void {
    const now = this.allowance;
    this.allow({ ...now, slots: Math.min(slots, now.slots), perMs: Math.min(perMs, now.perMs) });
  }

  /** Returns nothing if the call may start at once, and else a promise of its turn. Either way `leave` must follow. */
  enter(run: string, signal?: AbortSignal): Promise<void> | undefined {
    const calls = this.runs.get(run) ?? { active: 0, waiting: new Set() };
    this.runs.set(run, calls);
    if (![...this.runs.values()].some(({ waiting }) => waiting.size > 0) && this.take(calls)) return undefined;
    return new Promise((resolve, reject) => {
      const start = () => {
        signal?.removeEventListener('abort', giveUp);
        resolve();
      };
      const giveUp = () => {
        calls.waiting.delete(start);
        this.forget(run, calls);
        reject(signal?.reason);
      };
      signal?.addEventListener('abort', giveUp, { once: true });
      calls.waiting.add(start);
      this.admit();
    });
  }

  leave(run: string): void {
    const calls = this.runs.get(run) as RunCalls;
    calls.active--;
    this.active--;
    this.forget(run, calls);
    this.admit();
  }

  private forget(run: string, { active, waiting }: RunCalls): void {
    if (active + waiting.size === 0) this.runs.delete(run);
  }

  private accrue(): void {
    const { perMs, until } = this.allowance;
    const now = performance.now();
    const earned = perMs === Infinity ? 1 : perMs * Math.max(0, Math.min(now, until) - this.creditedAt);
    this.credit = Math.min(perMs === Infinity ? 1 : Math.max(1, perMs * BURST_MS), this.credit + earned);
    this.creditedAt = now;
  }

  private take(calls: RunCalls): boolean {
    const { slots, perMs, until } = this.allowance;
    if (this.active >= slots || performance.now() >= until) return false;
    this.accrue();
    if (this.credit < 1) {
      clearTimeout(this.timer);
      if (perMs > 0) this.timer = setTimeout(() => this.admit(), Math.min(1000, (1 - this.credit) / perMs)).unref();
      return false;
    }
    this.credit--;
    calls.active++;
    this.active++;
    return true;
  }

  /** The waiting run with the fewest open calls for its part; of equals, the one that was served longest ago. */
  private next(): [string, RunCalls] | undefined {
    const load = ([run, { active }]: [string, RunCalls]) => active / (this.allowance.parts[run] ?? 1);
    let best: [string, RunCalls] | undefined;
    for (const entry of this.runs) if (entry[1].waiting.size > 0 && (!best || load(entry) < load(best))) best = entry;
    return best;
  }

  private admit(): void {
    for (let next = this.next(); next && this.take(next[1]); next = this.next()) {
      const [run, calls] = next;
      const [start] = calls.waiting;
      calls.waiting.delete(start as () => void);
      this.runs.delete(run);
      this.runs.set(run, calls);
      start?.();
    }
  }
}
