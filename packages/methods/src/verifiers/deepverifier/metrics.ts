import { type Episode, generationsOf, groupBy, type Metrics, mean, range, share, sum } from '@sparring/core';
import { under } from '../../shared/charts';
import { verdictMetrics } from '../../shared/verdict-training';
import type { DeepVerifierConfig } from './config';
import { type GradedRound, type Loop, type LoopEpisode, scoreOf } from './play';

/** One attempt, as far as the measures go. `right` is null where the solver or the matcher failed. */
export interface Mark {
  right: boolean | null;
  score: number | null;
  tokens?: number;
}

type Rules = Pick<DeepVerifierConfig, 'maxRounds' | 'finalPick' | 'acceptThreshold'>;

/** The attempt whose answer a task holds after round k. A task that has stopped keeps it. */
export function heldAfter<M extends Mark>(
  marks: readonly M[],
  k: number,
  { finalPick }: Pick<Rules, 'finalPick'>,
): M | undefined {
  const played = marks.slice(0, k + 1).filter(({ right }) => right !== null);
  return finalPick === 'last' ? played.at(-1) : played.toSorted((a, b) => (b.score ?? 0) - (a.score ?? 0))[0];
}

/** Tasks that our side failed in some round are left out of every round, so that all rounds count the same tasks. */
export const isWhole = (marks: readonly Mark[]) => marks.every(({ right }) => right !== null);

export function roundMetrics(all: readonly Mark[][], rules: Rules): Metrics {
  const tasks = all.filter(isWhole);
  const isRight = (k: number) => (marks: readonly Mark[]) => heldAfter(marks, k, rules)?.right === true;
  const isWrong = (k: number) => (marks: readonly Mark[]) => !isRight(k)(marks);
  const rounds = range(rules.maxRounds + 1).map((k) => ({
    accuracy: share(tasks, isRight(k)),
    fix: k === 0 ? null : share(tasks.filter(isWrong(k - 1)), isRight(k)),
    break: k === 0 ? null : share(tasks.filter(isRight(k - 1)), isWrong(k)),
    active: share(tasks, (marks) => marks.length > k),
    tokens: mean(tasks.map((marks) => sum(marks.slice(0, k + 1).map(({ tokens = 0 }) => tokens)))),
  }));
  const accuracies = rounds.flatMap(({ accuracy }) => accuracy ?? []);
  const [first, last] = [accuracies[0], accuracies.at(-1)];
  return {
    accuracy: last ?? null,
    final_gain: first === undefined || last === undefined ? null : last - first,
    best_gain: first === undefined ? null : Math.max(...accuracies) - first,
    tasks: tasks.length,
    attempts: sum(tasks.map((marks) => marks.length)),
    ...Object.assign({}, ...rounds.map((metrics, k) => under(`round/${k}`, metrics))),
  };
}

/** The positive class is a wrong answer, which the verifier should reject. Attempts without a score are left out. */
export function rejectionMetrics(marks: readonly Mark[], { acceptThreshold }: Pick<Rules, 'acceptThreshold'>): Metrics {
  const scored = marks.flatMap(({ right, score }) => (right === null || score === null ? [] : [{ right, score }]));
  const histogram = [true, false].flatMap((right) =>
    [1, 2, 3, 4].map((score) => [
      `scores/${right ? 'right' : 'wrong'}/${score}`,
      scored.filter((each) => each.right === right && each.score === score).length,
    ]),
  );
  return {
    ...verdictMetrics(scored.map(({ right, score }) => ({ label: !right, said: score < acceptThreshold }))),
    ...Object.fromEntries(histogram),
  };
}

/** Verifications whose verdict agrees with the gold, with as many that accept as that reject. */
export function keptForDistillation<M extends Mark>(
  marks: readonly M[],
  { acceptThreshold }: Pick<Rules, 'acceptThreshold'>,
): M[] {
  const agreeing = (right: boolean) =>
    marks.filter((mark) => mark.right === right && mark.score !== null && mark.score >= acceptThreshold === right);
  const [accepts, rejects] = [agreeing(true), agreeing(false)];
  const each = Math.min(accepts.length, rejects.length);
  return [...accepts.slice(0, each), ...rejects.slice(0, each)];
}

/** Wilson's 95% interval. */
export function interval(accuracy: number, count: number): [number, number] {
  const z2 = 1.96 ** 2 / count;
  const half = Math.sqrt(z2 * (accuracy * (1 - accuracy) + z2 / 4));
  return [(accuracy + z2 / 2 - half) / (1 + z2), (accuracy + z2 / 2 + half) / (1 + z2)];
}

export const callsUnder = (episode: Pick<Episode, 'events'>, prefix: string) =>
  generationsOf(episode).filter(({ id }) => id.startsWith(`${prefix}/`));

export function marksOf(episode: Pick<Episode, 'events'>, { rounds }: Loop<GradedRound>): Mark[] {
  return rounds.map((round) => ({
    right: round.grade.correct,
    score: scoreOf(round),
    tokens: sum(callsUnder(episode, round.id).map(({ usage }) => usage.prompt + usage.sampled)),
  }));
}

export function verifierMetrics(episodes: LoopEpisode[], config: DeepVerifierConfig): Metrics {
  const loops = episodes.flatMap(({ outcome }) => outcome);
  const found = loops.flatMap(({ rounds }) => rounds.flatMap(({ investigation }) => investigation ?? []));
  const flags = groupBy(
    found.flatMap((each) => each.flags),
    (flag) => `flags/${flag.class}/${flag.label}`.toLowerCase().replace(/\s+/g, '_'),
  );
  return under('verifier', {
    ...rejectionMetrics(
      episodes.flatMap((episode) => episode.outcome.flatMap((loop) => marksOf(episode, loop))),
      config,
    ),
    ...Object.fromEntries([...flags].map(([name, own]) => [name, own.length])),
    unreadable: share(found, ({ faults }) => faults.length > 0),
    inconclusive_checks: share(
      found.flatMap(({ checks }) => checks),
      ({ answer }) => answer === null,
    ),
    failed_checks: share(
      found.flatMap(({ checks }) => checks),
      ({ failure }) => failure !== undefined,
    ),
  });
}

export function loopMetrics(episodes: LoopEpisode[], config: DeepVerifierConfig): Metrics {
  const loops = episodes.flatMap(({ outcome }) => outcome);
  const endings = ['accepted', 'exhausted', 'unverified', 'failed'].map((name) => [
    `ended/${name}`,
    share(loops, ({ status }) => status === name),
  ]);
  const marks = episodes.flatMap((episode) => episode.outcome.map((each) => marksOf(episode, each)));
  return {
    ...roundMetrics(marks, config.verify ? config : { ...config, maxRounds: 0 }),
    ...verifierMetrics(episodes, config),
    ...Object.fromEntries(endings),
  };
}
