export interface Counts {
  calls: number;
  errors: number;
  /** Summed over calls: at the cluster, and before that in line for it. */
  seconds: number;
  waitSeconds: number;
}

/** What a cluster's calls have come to, over all processes. */
export interface Tally {
  total: Counts;
  /** The recent minutes in which calls ended, by their number since 1970. */
  minutes: Record<string, Counts>;
  lastError?: { message: string; at: number };
}

export const RECENT_MINUTES = 15;
export const NO_COUNTS: Counts = { calls: 0, errors: 0, seconds: 0, waitSeconds: 0 };
export const NO_TALLY: Tally = { total: NO_COUNTS, minutes: {} };

export const addCounts = (a: Counts, b: Counts): Counts => ({
  calls: a.calls + b.calls,
  errors: a.errors + b.errors,
  seconds: a.seconds + b.seconds,
  waitSeconds: a.waitSeconds + b.waitSeconds,
});

const minuteOf = (now: number) => Math.floor(now / 60_000);
const recentMinutes = ({ minutes }: Tally, now: number) =>
  Object.entries(minutes).filter(([minute]) => Number(minute) > minuteOf(now) - RECENT_MINUTES);

export function recentCounts(tally: Tally, now: number): Counts {
  return recentMinutes(tally, now).reduce((all, [, counts]) => addCounts(all, counts), NO_COUNTS);
}

export function addToTally(tally: Tally, counts: Counts, error: string | undefined, now: number): Tally {
  if (counts.calls === 0) return tally;
  const minutes = Object.fromEntries(recentMinutes(tally, now));
  minutes[minuteOf(now)] = addCounts(minutes[minuteOf(now)] ?? NO_COUNTS, counts);
  const lastError = error === undefined ? tally.lastError : { message: error, at: now };
  return { total: addCounts(tally.total, counts), minutes, lastError };
}
