import { episodesOf, type Row, type ScoredEpisode, type Stage, sum, UserError } from '@sparring/core';
import { accuracyOf, searchEpisodes } from '../../shared/search';
import type { Made } from './items';
import { masksOf } from './masking';
import { accuracyByMasks } from './metrics';
import type { Rollout } from './rewards';
import { type Assignment, isKept, trajectoryOf, type Written } from './trajectories';

/** What a stage plays. It travels with the stage, and `from` and `earlier` name datasets. */
export type Job =
  | { kind: 'items' }
  /** The output also gets the `earlier` trajectories, so that each round leaves the union of all rounds. */
  | { kind: 'write'; from: string; count: number; round: number; earlier?: string }
  | { kind: 'split'; from: string; masks: number }
  | { kind: 'train'; from: string; dev: string }
  | { kind: 'check'; from: string; phase: string; after: number };

export type MaskStage = Stage & { job?: Job };
export const jobOf = (stage: Stage) => (stage as MaskStage).job;

/** By number of masks; 0 stands for none. */
export type Counts = Record<string, number>;
export const total = (counts: Counts = {}) => sum(Object.values(counts));

export interface Tally {
  stage: string;
  kind: Stage['kind'];
  job: Job;
  steps: number;
  /** Of stages that make items or trajectories. */
  tried: Counts;
  withSpans: number;
  kept: Counts;
}

export interface Check {
  phase: string;
  /** Steps of that phase. */
  after: number;
  score: number | null;
  byMasks: Record<string, number | null>;
}

export interface MaskState {
  /** Of each stage that plays episodes, in order. */
  tallies: Tally[];
  checks: Check[];
}

export const tallyOf = ({ tallies }: MaskState, name: string) => tallies.find(({ stage }) => stage === name);

const made = (episodes: readonly ScoredEpisode[]) =>
  episodesOf<unknown, Made>(episodes, 'item').map(({ outcome }) => outcome);
const attempts = (episodes: readonly ScoredEpisode[]) => episodesOf<Assignment, Written>(episodes, 'write');
export const successes = (episodes: readonly ScoredEpisode[]) =>
  attempts(episodes).filter(({ outcome }) => isKept(outcome));

export function emitted(episodes: readonly ScoredEpisode[]): Row[] {
  return [
    ...made(episodes).flatMap(({ task }) => task ?? []),
    ...episodesOf<Row[], null>(episodes, 'carry').flatMap(({ problem }) => problem.input),
    ...successes(episodes).map(trajectoryOf),
    ...searchEpisodes(episodes, 'dev').map(({ problem }) => problem.input.task),
  ];
}

function plus(counts: Counts, masks: readonly number[]): Counts {
  const next = { ...counts };
  for (const each of masks) next[each] = (next[each] ?? 0) + 1;
  return next;
}

function tallied(tally: Tally, episodes: readonly ScoredEpisode[]): Tally {
  const items = made(episodes);
  const masksIn = (written: ReturnType<typeof attempts>) => written.map(({ problem }) => masksOf(problem.input.task));
  return {
    ...tally,
    steps: tally.steps + 1,
    withSpans: tally.withSpans + items.filter(({ spans }) => spans.length > 0).length,
    tried: plus(tally.tried, [...items.map(() => 0), ...masksIn(attempts(episodes))]),
    kept: plus(tally.kept, [
      ...items.flatMap(({ task }) => (task ? masksOf(task) : [])),
      ...masksIn(successes(episodes)),
    ]),
  };
}

function refuseEmpty({ job, stage, tried, kept }: Tally): void {
  if (total(kept) > 0) return;
  if (job.kind === 'items')
    throw new UserError(
      `None of ${total(tried)} paragraphs gave a RAMP item. Open an episode to see why, then change the paragraphs or config.extractor.`,
    );
  if (job.kind === 'write' && !job.earlier)
    throw new UserError(
      `None of ${total(tried)} attempts at ${stage} was right. Use a stronger model as the writer, or a corpus that holds the answers.`,
    );
}

export function advance(episodes: readonly ScoredEpisode[], state: MaskState, stage: Stage): MaskState {
  const job = jobOf(stage);
  if (!job) return state;
  const fresh = { stage: stage.name, kind: stage.kind, job, steps: 0, tried: {}, withSpans: 0, kept: {} };
  const tally = tallied(tallyOf(state, stage.name) ?? fresh, episodes);
  if (tally.steps === stage.steps) refuseEmpty(tally);
  const tallies = [...state.tallies.filter((each) => each.stage !== stage.name), tally];
  if (job.kind !== 'check') return { ...state, tallies };
  const dev = searchEpisodes<Rollout>(episodes, 'dev');
  const check = { phase: job.phase, after: job.after, score: accuracyOf(dev), byMasks: accuracyByMasks(dev) };
  return { tallies, checks: [...state.checks, check] };
}
