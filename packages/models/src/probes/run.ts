import { isClusterError } from '../errors';
import type { ProbeResult } from '../profiles/faults';
import type { TinkerClient } from '../tinker/client';
import { FULL_RANK, type TinkerSession } from '../tinker/session';
import type { ChatTokenizer } from '../tokenizer/chat-tokenizer';
import { Bench } from './bench';
import { FROZEN_BASE, PROBES } from './probes';

export interface ProbeOptions {
  baseModel: string;
  tokenizer: ChatTokenizer;
  /** Default: 8. */
  rank?: number;
  /** Whether the server offers full fine-tuning, which adds a probe. */
  full?: boolean;
  /** Awaited after each probe, with all results so far. If it throws, the rest are not run. */
  onProgress?(results: ProbeResult[]): unknown;
  /** For a caller that must be able to close the session of a probe that it abandons. */
  sessions?: { open(): Promise<TinkerSession>; close(session: TinkerSession): Promise<void> };
}

const isRefusal = (error: unknown) => isClusterError(error, 'rejected', 'context_length', 'lost');

/** Whether a model that has saved must stay loaded for its checkpoint to load. Every probe that loads needs to know. */
async function unloadLosesCheckpoints(bench: Bench): Promise<boolean> {
  try {
    await bench.withModel(await bench.withModel(null, (model) => bench.save(model)), async () => {});
    return false;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return true;
  }
}

/**
 * Trains throwaway models to find what a server would otherwise get wrong in silence. A refused call fails its probe.
 * A server that is down or refuses the key throws, since that says nothing of how it trains.
 * The client must have no traits, or the probes would test its workarounds.
 */
export async function runProbes(client: TinkerClient, options: ProbeOptions): Promise<ProbeResult[]> {
  const { baseModel, tokenizer, rank = 8, full, onProgress } = options;
  const sessions = options.sessions ?? { open: () => client.openSession(), close: (session) => session.close() };
  const onBench = async <T>(keepsSavers: boolean, work: (bench: Bench) => Promise<T>, ofRank = rank) => {
    const session = await sessions.open();
    const bench = new Bench(client, session, { baseModel, rank: ofRank }, tokenizer, keepsSavers);
    try {
      return await work(bench);
    } finally {
      await bench.deleteCheckpoints();
      await sessions.close(session);
    }
  };
  const keepsSavers = await onBench(false, unloadLosesCheckpoints);
  const results: ProbeResult[] = [];
  for (const { id, title, run } of full ? [...PROBES, FROZEN_BASE] : PROBES) {
    const verdict = await onBench(keepsSavers, run, id === FROZEN_BASE.id ? FULL_RANK : rank).catch((error: Error) => {
      if (!isRefusal(error)) throw error;
      return { passed: false, detail: error.message };
    });
    results.push({ id, title, ...verdict });
    await onProgress?.([...results]);
  }
  return results;
}
