import {
  type Context,
  clamp,
  type Grade,
  type JudgeText,
  type Reward,
  readVerdict,
  type ScoredEpisode,
  type Task,
} from '@sparring/core';
import { askingJudge, fenceData, qaExact, qaWords, sharedWords } from '@sparring/graders';
import {
  answerResults,
  hasFailed,
  isWellFormed,
  lastTurn,
  outcomeReward,
  rolloutReward,
  type SearchEpisode,
  type SearchRollout,
} from '../../shared/search';
import type { MasksearchConfig } from './config';
import { itemOf, MASK } from './masking';

export interface Rollout extends SearchRollout {
  /** The method's own judge. `grade` is a grader's, and goes before it. */
  verdict?: Grade;
}
export type MaskEpisode = SearchEpisode<Rollout>;

type Penalty = Pick<MasksearchConfig, 'penaltyAlpha' | 'penaltyBeta' | 'penaltyGamma'>;

/** The share of a reference's words that the prediction has, at best. */
export function recall(prediction: string, references: readonly string[]): number {
  const given = qaWords(prediction);
  const shares = references.map(qaWords).map((words) => sharedWords(words, given) / Math.max(1, words.length));
  return Math.max(0, ...shares);
}

export function lengthPenalty(length: number, referenceLength: number, config: Penalty): number {
  const doublings = Math.log2(length / (config.penaltyBeta * Math.max(1, referenceLength)));
  return config.penaltyAlpha * clamp(doublings, 0, config.penaltyGamma);
}

/** The length is held against the whole reference even when recall is not, since the whole paragraph is asked for. */
export function recallScores(
  answer: string | null,
  task: Task,
  config: Penalty & Pick<MasksearchConfig, 'scoreAgainst'>,
) {
  const blanks = config.scoreAgainst === 'spans' && itemOf(task)?.blanks;
  const length = qaWords(answer ?? '').length;
  const longest = Math.max(0, ...task.answers.map((gold) => qaWords(gold).length));
  return {
    recall: recall(answer ?? '', blanks ? [blanks.map(({ text }) => text).join(' ')] : task.answers),
    penalty: lengthPenalty(length, longest, config),
    length,
  };
}

export function readCorrect({ text, cut }: Pick<JudgeText, 'text' | 'cut'>): boolean | null {
  const form = { labels: ['verdict'], words: { correct: true, incorrect: false } };
  return cut ? null : (readVerdict(text, form)?.value ?? null);
}

export function gradeOf(correct: boolean, extracted: string | null, reason: string): Grade {
  return { status: correct ? 'ok' : 'wrong', score: Number(correct), correct, extracted, reason };
}

/** Adds the judge's verdict to a rollout that answered and that no grader has read. */
export async function judged(ctx: Context<MasksearchConfig>, task: Task, rollout: Rollout): Promise<Rollout> {
  const { answer } = rollout;
  if (!answer || rollout.grade || task.answers.length === 0) return rollout;
  if (answer.includes(MASK)) return { ...rollout, verdict: gradeOf(false, answer, 'A mask is left in it.') };
  if (ctx.config.judge === 'rule')
    return { ...rollout, verdict: gradeOf(qaExact(answer, task.answers) === 1, answer, 'Checked by exact match.') };
  const blocks = [
    fenceData('task', task.question),
    ...task.answers.map((gold) => fenceData('reference', gold)),
    ...(itemOf(task)?.blanks ?? []).map(({ text }) => fenceData('required_fact', text)),
    fenceData('prediction', answer),
  ];
  const result = await askingJudge(ctx)({
    id: `${rollout.id}/verdict`,
    parent: lastTurn(rollout),
    messages: [{ role: 'user', content: ctx.prompt('judge', { blocks: blocks.join('\n\n') }) }],
    attempts: 2,
    read(reply) {
      const correct = readCorrect(reply);
      return correct === null ? null : gradeOf(correct, answer, reply.text.trim());
    },
  });
  if (result.ok) return { ...rollout, verdict: result.value };
  return {
    ...rollout,
    verdict: { status: 'judge_failed', score: null, correct: null, extracted: answer, reason: result.error },
  };
}

export function answerReward(
  rollout: Rollout,
  task: Task,
  config: MasksearchConfig,
  kind = config.answerReward,
): Reward {
  if (rollout.grade || kind === 'judge')
    return outcomeReward({ ...rollout, grade: rollout.grade ?? rollout.verdict }, task, 'em');
  const plain = outcomeReward(rollout, task, 'em');
  if (plain.value === null || rollout.answer === null) return plain;
  const { recall, penalty } = recallScores(rollout.answer, task, config);
  const explanation: Reward['explanation'] =
    kind === 'recall'
      ? { formula: '{recall}', inputs: { recall } }
      : { formula: '{recall} − {length_penalty}', inputs: { recall, length_penalty: penalty } };
  return {
    ...plain,
    value: kind === 'recall' ? recall : recall - penalty,
    status: recall === 1 ? 'ok' : 'wrong',
    explanation,
  };
}

export const keepsFormat = (rollout: SearchRollout) => Boolean(rollout.answer) && isWellFormed(rollout);

export function rolloutRewards(rollout: Rollout, task: Task, config: MasksearchConfig): Reward[] {
  const answer = { ...answerReward(rollout, task, config), weight: 0.5 };
  if (hasFailed(rollout)) return [answer];
  const formed = keepsFormat(rollout);
  const format: Reward = {
    name: 'format',
    generation: answer.generation,
    value: Number(formed),
    weight: 0.5,
    status: formed || answer.status === 'truncated' ? 'ok' : 'unparseable',
    explanation: { formula: '{well_formed}', inputs: { well_formed: formed } },
  };
  return [answer, format];
}

/** Whether dynamic sampling keeps the group. */
export function hasSignal(episode: ScoredEpisode, filter: MasksearchConfig['groupFilter']): boolean {
  if (filter === 'off') return true;
  const { rollouts } = (episode as MaskEpisode).outcome;
  const values =
    filter === 'reward' ? rollouts.map((rollout) => rolloutReward(episode, rollout)) : answerResults(episode);
  return new Set(values.filter((value) => value !== null)).size > 1;
}
