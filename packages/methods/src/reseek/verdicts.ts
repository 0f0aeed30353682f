import type { Attempt, Span } from '@sparring/core';
import { findTags } from '@sparring/core';
import type { SearchRollout } from '../search';
import type { ReseekConfig } from './config';

export type Verdict = 'yes' | 'no';

export interface JudgedRollout extends SearchRollout {
  /** The utility of each observation that the policy went on from. Absent where verdicts are not checked. */
  scores?: Attempt<number[]>;
}

/** An observation, and what the policy made of it in its next turn. */
export interface Judgement {
  /** The index of that next turn. */
  turn: number;
  generation: string;
  verdict: Verdict | null;
  span?: Span;
  score: number | null;
  target: Verdict | null;
}

/** The first verdict that stands before the turn's action, outside its thoughts. */
export function readVerdict(text: string): Pick<Judgement, 'verdict' | 'span'> {
  const first = findTags(text, ['think', 'judge', 'search', 'answer']).find(({ tag }) => tag !== 'think');
  if (first?.tag !== 'judge') return { verdict: null };
  const word = first.content.toLowerCase();
  return { verdict: word === 'yes' || word === 'no' ? word : null, span: first.span };
}

const RELEASED_THRESHOLD = 0.5;

type Cutoff = Pick<ReseekConfig, 'rewardPreset' | 'threshold'>;

export const thresholdOf = ({ rewardPreset, threshold }: Cutoff) =>
  rewardPreset === 'released' ? RELEASED_THRESHOLD : threshold;

export function targetOf(score: number, config: Cutoff): Verdict {
  const useful = config.rewardPreset === 'released' ? score >= RELEASED_THRESHOLD : score > config.threshold;
  return useful ? 'yes' : 'no';
}

/** Passages that filled the context were never read, so no verdict is owed on them. */
export function observationsOf({ steps }: Pick<SearchRollout, 'steps'>) {
  return steps.flatMap(({ hits }, i) => {
    const next = steps[i + 1];
    return hits && next ? [{ hits, turn: i + 1, next }] : [];
  });
}

export function judgementsOf(rollout: JudgedRollout, config: Cutoff): Judgement[] {
  return observationsOf(rollout).map(({ turn, next }, i) => {
    const score = (rollout.scores?.ok ? rollout.scores.value[i] : null) ?? null;
    const target = score === null ? null : targetOf(score, config);
    return { turn, generation: next.generation, ...readVerdict(next.text), score, target };
  });
}
