import { groupBy, mean, sum } from '@sparring/core';
import { normalizeText } from '@sparring/graders';
import type { Candidate } from './candidates';
import type { SciPrmConfig, Selector } from './config';

type Aggregation = Pick<SciPrmConfig, 'aggregate' | 'lambda'>;

/** What a step without a verdict counts for when solutions are ranked. */
const UNSCORED = 0.5;

/** Null for a solution with no steps, which ranks last. */
export function aggregate(scores: readonly number[], { aggregate, lambda }: Aggregation): number | null {
  if (scores.length === 0) return null;
  if (aggregate === 'mean') return mean(scores);
  return aggregate === 'min' ? Math.min(...scores) : sum(scores) - lambda * scores.length;
}

export function worthOf({ verdicts = [] }: Pick<Candidate, 'verdicts'>, settings: Aggregation): number | null {
  return aggregate(
    verdicts.map((each) => (each.ok ? each.value.score : UNSCORED)),
    settings,
  );
}

/** Best first. Ties go to fewer steps, and then to the earlier sample. */
export function ranked(candidates: readonly Candidate[], worth: (candidate: Candidate) => number | null): Candidate[] {
  const of = (candidate: Candidate) => worth(candidate) ?? -Number.MAX_VALUE;
  return candidates.toSorted((a, b) => of(b) - of(a) || a.steps.length - b.steps.length);
}

export function select(
  selector: Selector,
  candidates: readonly Candidate[],
  settings: Aggregation,
): Candidate | undefined {
  switch (selector) {
    case 'single':
      return candidates[0];
    case 'oracle':
      return candidates.find(({ grade }) => grade.correct) ?? candidates[0];
    case 'majority': {
      const answered = candidates.filter(({ grade }) => grade.extracted !== null);
      const camps = groupBy(
        answered,
        ({ grade }) => grade.normalized?.response ?? normalizeText(grade.extracted ?? ''),
      );
      return [...camps.values()].sort((a, b) => b.length - a.length)[0]?.[0] ?? candidates[0];
    }
    case 'prm':
      return ranked(candidates, (candidate) => worthOf(candidate, settings))[0];
    default:
      return ranked(candidates, ({ whole }) => (whole?.ok ? whole.value : null))[0];
  }
}

/** 1, 2, 4, … and N itself. */
export function sizesUpTo(count: number): number[] {
  return count <= 1 ? [1] : [...sizesUpTo(2 ** Math.ceil(Math.log2(count) - 1)), count];
}

export const lastTurn = ({ id, generations }: Candidate) => generations.at(-1) ?? id;
export const scoresOf = ({ verdicts = [] }: Candidate) =>
  verdicts.flatMap((each) => (each.ok ? [each.value.score] : []));
