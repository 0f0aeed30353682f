import { sum } from '@sparring/core';

/** One process's calls for one run. */
export interface Demand {
  active: number;
  waiting: number;
}

/** What one process holds of a cluster's limits, and what it wants. */
export interface Share {
  slots: number;
  /** Its part of `requestsPerMinute`, from 0 to 1. */
  rate: number;
  runs: Record<string, Demand>;
  /** When it lapses, by the database's clock. */
  until: number;
}
export type Shares = Record<string, Share>;

export interface Grant {
  /** Calls that the process may have open. It holds more while calls from a larger grant are still open. */
  slots: number;
  rate: number;
  /** By run, the part of the run's calls that fall to this process. */
  parts: Record<string, number>;
  /** Whether slots or rate should move between processes. */
  contended: boolean;
}

const wanted = (demand?: Demand) => (demand ? demand.active + demand.waiting : 0);
export const totalOf = (runs: Share['runs'], key: keyof Demand) => sum(Object.values(runs).map((run) => run[key]));

/** Max-min fairness: equal parts, except that nobody gets more than they ask for. */
export function divide(total: number, demands: readonly number[]): number[] {
  const parts = demands.map(() => 0);
  const smallestFirst = demands.map((demand, i) => ({ demand, i })).sort((a, b) => a.demand - b.demand);
  let left = total;
  smallestFirst.forEach(({ demand, i }, served) => {
    const part = Math.min(demand, left / (demands.length - served));
    parts[i] = part;
    left -= part;
  });
  return parts;
}

/** Whole numbers with the same sum. As `turn` goes from 0 to 1, each is rounded up for its fraction of the time. */
export function apportionInTurn(parts: readonly number[], turn: number): number[] {
  const edge = (count: number) => Math.floor(Number(sum(parts.slice(0, count)).toFixed(6)) + turn);
  return parts.map((_, i) => edge(i + 1) - edge(i));
}

/** For each run, each process's slots: first between runs, so that a run gains nothing by being on many workers. */
function slotsByRun(limit: number, processes: readonly Share['runs'][]): Map<string, number[]> {
  const runs = [...new Set(processes.flatMap(Object.keys))];
  const demands = runs.map((run) => processes.map((process) => wanted(process[run])));
  const ofRuns = divide(limit, demands.map(sum));
  return new Map(runs.map((run, i) => [run, divide(ofRuns[i] ?? 0, demands[i] ?? [])]));
}

/** Equal for each run that waits, and within a run for each process at which it waits. */
function fairRate(own: Share['runs'], processes: readonly Share['runs'][]): number {
  const waitingIn = (runs: Share['runs']) => Object.keys(runs).filter((run) => runs[run]?.waiting);
  const waiting = processes.flatMap(waitingIn);
  if (waiting.length === 0) return 1 / processes.length;
  return sum(waitingIn(own).map((run) => 1 / waiting.filter((each) => each === run).length)) / new Set(waiting).size;
}

const GOLDEN_RATIO = 0.618034;

/**
 * What the process `id` may use from now on. It takes only what the others have let go, so the grants never add up to
 * more than the limit. Slots that nobody wants are dealt out too, so that a burst of calls need not ask first.
 */
export function grantFor(id: string, runs: Share['runs'], others: Shares, limit: number, now: number): Grant {
  const ids = [id, ...Object.keys(others)].sort();
  const position = ids.indexOf(id);
  const processes = ids.map((each) => others[each]?.runs ?? runs);
  const byRun = slotsByRun(limit, processes);
  const needed = ids.map((_, i) => sum([...byRun.values()].map((slots) => slots[i] ?? 0)));
  const spare = (limit - sum(needed)) / ids.length;
  const turn = (Math.floor(now / 1000) * GOLDEN_RATIO) % 1;
  const fair = apportionInTurn(
    needed.map((slots) => slots + spare),
    turn,
  );
  const rest = Object.values(others);
  const partOf = (slots: number[] = []) => (slots[position] ?? 0) / sum(slots) || 1;
  return {
    slots: Math.max(0, Math.min(fair[position] ?? 0, limit - sum(rest.map(({ slots }) => slots)))),
    rate: Math.max(0, Math.min(fairRate(runs, processes), 1 - sum(rest.map(({ rate }) => rate)))),
    parts: Object.fromEntries(Object.keys(runs).map((run) => [run, partOf(byRun.get(run))])),
    contended: rest.length > 0 && processes.some((process) => totalOf(process, 'waiting') > 0),
  };
}

export function liveShares(shares: Shares, now: number): Shares {
  return Object.fromEntries(Object.entries(shares).filter(([, { until }]) => until > now));
}
