import {
  type Attempt,
  findTags,
  readingOf,
  readVerdict,
  replyOf,
  type Span,
  type Tag,
  withoutOffers,
} from '@sparring/core';
import type { SearchRollout, Turn } from '../../shared/search';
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
  /** That turn was cut off. */
  truncated: boolean;
  score: number | null;
  target: Verdict | null;
}

/** Judge tags before the first action. Two that are offered as alternatives only restate the format. */
function judgeTags(text: string, actions: readonly string[]): Tag[] {
  const tags = findTags(text, ['judge', ...actions]);
  const action = tags.findIndex(({ tag }) => tag !== 'judge');
  return withoutOffers(text, action < 0 ? tags : tags.slice(0, action));
}

/** The last one of the finished thoughts, since a thought may correct itself. */
function judgeTagInThought(turn: Turn): Tag | undefined {
  const { asides, unfinished } = readingOf(turn);
  const thoughts = asides.flatMap(({ words }) => (words ? [words] : [])).slice(0, unfinished ? -1 : undefined);
  return thoughts.flatMap(([from, to]) => judgeTags(' '.repeat(from) + turn.text.slice(from, to), [])).at(-1);
}

/** The first verdict of the reply that stands before its action, or else that of its thought. */
export function verdictOf(turn: Turn): Pick<Judgement, 'verdict' | 'span'> {
  const tag = judgeTags(replyOf(turn).inPlace, ['search', 'answer'])[0] ?? judgeTagInThought(turn);
  if (!tag) return { verdict: null };
  const said = readVerdict<Verdict>(tag.content, { labels: [], words: { yes: 'yes', no: 'no' } });
  return { verdict: said?.value ?? null, span: tag.span };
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
    return { turn, generation: next.generation, ...verdictOf(next), truncated: replyOf(next).truncated, score, target };
  });
}
