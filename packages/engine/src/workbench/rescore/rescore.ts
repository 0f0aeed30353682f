import {
  deriveSeed,
  groupBy,
  isFailure,
  mean,
  type ScoredEpisode,
  type Spec,
  type Stage,
  scoreEpisode,
  UserError,
} from '@sparring/core';
import { creditsOf, loadRun, loadState, unpack } from '@sparring/db';
import pLimit from 'p-limit';
import { playEpisode } from '../../context/play';
import { NeedsSampling, replaying } from '../../context/replay';
import type { JobScope } from '../../jobs/job';
import { resolveSetup, type Setup } from '../../models/setup';
import { frozenWeights } from '../../models/weights';
import { roundSeed } from '../../rounds/round';
import { Runtime } from '../../runtime/runtime';
import { specOf } from '../../services';
import { trainableCredits } from '../../training/trainable';
import { type Comparison, compareScorings } from './changes';

export interface RescoreInput {
  runId: string;
  /** The run's spec with the changes made. */
  spec: Spec;
  changes: Record<string, unknown>;
  /** Grades the stored replies again, where re-scoring only applies new formulas to the stored grades. */
  regrade: boolean;
  fromStep?: number;
  toStep?: number;
}

interface StoredRound {
  number: number;
  kind: string;
  step: number;
  evaluation: string | null;
  stage: unknown;
}

export type Change = Comparison & {
  round: number;
  step: number;
  evaluation: string | null;
  index: number;
  title: string;
  why: string[];
};

const CONCURRENCY = 32;
const MAX_LISTED = 1000;

async function rescoreRound(
  runtime: Runtime,
  { runId, regrade }: RescoreInput,
  round: StoredRound,
  signal: AbortSignal,
) {
  const { services, method, spec } = runtime;
  const { prisma } = services.db;
  const rows = await prisma.episode.findMany({
    where: { runId, round: round.number, status: 'done' },
    orderBy: { index: 'asc' },
    select: { body: true, credits: true },
  });
  const stored = rows.map((row) => ({ episode: unpack<ScoredEpisode>(row.body), credits: creditsOf(row) }));
  const view = {
    config: spec.config,
    state: await loadState(prisma, runId, round.number),
    stage: round.stage as Stage,
    step: round.step,
  };
  let skipped = 0;
  const episodes = await pLimit(CONCURRENCY).map(stored, async ({ episode }) => {
    if (!regrade) return scoreEpisode(method, episode, view);
    const scope = {
      runtime,
      signal,
      weights: frozenWeights(runtime.setup),
      seed: deriveSeed(roundSeed(spec.seed, round), episode.index),
    };
    try {
      const replayed = await playEpisode(scope, view.state, episode.problem, episode.index, replaying(episode));
      const annotations = episode.events.filter(
        ({ kind, id }) => (kind === 'logprobs' || kind === 'pass') && !replayed.events.some((event) => event.id === id),
      );
      return { ...replayed, events: [...replayed.events, ...annotations] };
    } catch (error) {
      if (!(error instanceof NeedsSampling)) throw error;
      skipped++;
      return episode;
    }
  });
  const credits = groupBy(
    round.kind === 'rl' ? trainableCredits(runtime, episodes, method.credit(episodes, view)) : [],
    (credit) => credit.episode,
  );
  const compared = stored.flatMap((before, i): Change[] => {
    const episode = episodes[i] as ScoredEpisode;
    const where = {
      round: round.number,
      step: round.step,
      evaluation: round.evaluation,
      index: episode.index,
      title: episode.problem.title.slice(0, 200),
    };
    const whyOf = (generation: string) =>
      episode.rewards
        .filter((reward) => reward.generation === generation)
        .flatMap(({ name, status, explanation: { note, verdicts = [] } }) => [
          `${name}: ${status}${note ? `. ${note}` : ''}`,
          ...verdicts.map((verdict) => `${verdict.name}: ${verdict.met ? 'met' : 'not met'}. ${verdict.reason}`),
        ]);
    return compareScorings(before, { episode, credits: credits.get(episode.index) ?? [] }).map((each) => ({
      ...where,
      ...each,
      why: whyOf(each.generation),
    }));
  });
  const failed = episodes.flatMap(({ rewards }) => rewards).filter(({ status }) => isFailure(status)).length;
  return { compared, skipped, failed };
}

/** Flips first, then the largest moves. */
function byInterest(a: Change, b: Change): number {
  const size = ({ advantage, reward }: Change) =>
    Math.abs((advantage[1] ?? 0) - (advantage[0] ?? 0)) + Math.abs((reward[1] ?? 0) - (reward[0] ?? 0));
  return Number(b.flipped) - Number(a.flipped) || size(b) - size(a);
}

/** What a run's stored rewards and advantages would have been under other settings. It writes nothing of the run. */
export async function rescore({ services, signal, progress }: JobScope, input: RescoreInput) {
  const { runId, regrade, changes, fromStep, toStep } = input;
  const { prisma } = services.db;
  const run = await loadRun(prisma, runId);
  const where = { runId, done: true, kind: { in: ['rl', 'eval'] }, step: { gte: fromStep, lte: toStep } };
  const rounds = await prisma.round.findMany({ where, orderBy: { number: 'asc' }, omit: { updates: true } });
  if (rounds.length === 0) throw new UserError('The run has no finished episodes in those steps.');
  const { spec, method } = specOf(services, input);
  const known = run.setup as unknown as Setup;
  // Only models that the changes name are looked up, so the cluster that sampled the run need not be up.
  const named = (model: string) =>
    Object.keys(changes).some((path) => path === 'models' || `${path}.`.startsWith(`models.${model}.`));
  const kept = Object.fromEntries(Object.entries(known.models).filter(([model]) => !named(model)));
  const runtime = new Runtime(
    services,
    method,
    spec,
    regrade ? await resolveSetup(services, method, spec, { ...known, models: kept }) : known,
    runId,
  );

  const totals = {
    rollouts: 0,
    rewardsChanged: 0,
    advantagesChanged: 0,
    flipped: 0,
    skippedEpisodes: 0,
    failedGrades: 0,
  };
  const curves: {
    round: number;
    step: number;
    evaluation: string | null;
    role: string;
    before: number | null;
    after: number | null;
  }[] = [];
  let listed: Change[] = [];
  try {
    for (const [done, round] of rounds.entries()) {
      signal.throwIfAborted();
      const { compared, skipped, failed } = await rescoreRound(runtime, input, round, signal);
      totals.rollouts += compared.length;
      totals.rewardsChanged += compared.filter((each) => each.rewardChanged).length;
      totals.advantagesChanged += compared.filter((each) => each.advantageChanged).length;
      totals.flipped += compared.filter((each) => each.flipped).length;
      totals.skippedEpisodes += skipped;
      totals.failedGrades += failed;
      for (const [role, own] of groupBy(compared, (each) => each.role)) {
        const level = (side: 0 | 1) => mean(own.map(({ reward }) => reward[side]).filter((value) => value !== null));
        curves.push({
          round: round.number,
          step: round.step,
          evaluation: round.evaluation,
          role,
          before: level(0),
          after: level(1),
        });
      }
      listed = [...listed, ...compared.filter((each) => each.rewardChanged || each.advantageChanged)]
        .sort(byInterest)
        .slice(0, MAX_LISTED);
      progress(done + 1, rounds.length);
    }
  } finally {
    await runtime.close();
  }
  return { changes, regrade, fromStep, toStep, totals, curves, listed };
}
