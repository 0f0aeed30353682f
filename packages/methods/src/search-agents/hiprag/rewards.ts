import type { Reward, Task } from '@sparring/core';
import { unreadStatus } from '../../shared/cut-off';
import { outcomeReward, type SearchRollout, transcriptOf } from '../../shared/search';
import type { HipragConfig } from './config';
import { detects, type JudgedStep } from './detectors';
import { firstBreak, type Grammar } from './grammar';

export interface HipragRollout extends SearchRollout {
  /** The steps of the grammar, where `steps` are the turns. */
  parsed: JudgedStep[];
  /** Whether an evaluation had to force the answer. */
  forced?: boolean;
  /** The one that it was played under. Earlier releases had only the paper's. */
  grammar?: Grammar;
}

const spaced = (text: string) => text.replace(/[!-/:-@[-`{-~]/g, ' ');

export function answerReward(
  rollout: SearchRollout,
  task: Pick<Task, 'answers'>,
  { coverNorm }: Pick<HipragConfig, 'coverNorm'>,
): Reward {
  if (coverNorm === 'standard') return outcomeReward(rollout, task, 'cover_em');
  const answer = rollout.answer && spaced(rollout.answer);
  return outcomeReward({ ...rollout, answer }, { answers: task.answers.map(spaced) }, 'cover_em');
}

type Played = Omit<HipragRollout, 'parsed'>;

export const breakIn = (rollout: Played) => firstBreak(transcriptOf(rollout), rollout.grammar);

export const isFormed = (rollout: Played) => rollout.answer !== null && !rollout.forced && breakIn(rollout) === null;

function bonusReward(steps: readonly JudgedStep[], generation: string, config: HipragConfig): Reward {
  const common = { name: 'bonus', generation, weight: config.processWeight };
  const detected = steps.filter((step) => detects(config.detectors, step));
  const lacking = detected.filter(({ flag }) => flag === 'failed' || flag === 'unjudged');
  const formula = '{unflagged} / {steps}';
  if (lacking.length > 0 && lacking.length === detected.length) {
    const note = lacking[0]?.reason ?? 'No step was judged when this was played.';
    const explanation = { formula, inputs: { unflagged: null, steps: steps.length }, note };
    return { ...common, value: null, status: 'judge_failed', explanation };
  }
  const counted = steps.filter((step) => !lacking.includes(step));
  const unflagged = counted.filter((step) => step.flag === 'ok' || !detected.includes(step)).length;
  const among = counted.filter(({ query }) => config.bonusDenominator === 'all_steps' || query !== undefined).length;
  const note = lacking.length > 0 ? `Steps that got no verdict are left out: ${lacking.length}.` : undefined;
  const explanation: Reward['explanation'] =
    among > 0
      ? { formula, inputs: { unflagged, steps: among }, note }
      : { formula: '1', inputs: {}, note: 'There is no search step to divide by.' };
  return { ...common, value: among > 0 ? unflagged / among : 1, status: 'ok', explanation };
}

/** A·(1 − λ_f) + λ_f·F + λ_p·A·F·N_ok / N, as three rewards on the last turn. */
export function rolloutRewards(rollout: HipragRollout, task: Pick<Task, 'answers'>, config: HipragConfig): Reward[] {
  const answer = { ...answerReward(rollout, task, config), weight: 1 - config.formatWeight };
  if (answer.value === null) return [answer];
  const { generation } = answer;
  const formed = isFormed(rollout);
  const format: Reward = {
    name: 'format',
    generation,
    value: Number(formed),
    weight: config.formatWeight,
    status: formed ? 'ok' : unreadStatus(answer.status === 'truncated'),
    explanation: {
      formula: '1 if {well_formed}, else 0',
      inputs: { well_formed: formed },
      note: breakIn(rollout)?.reason,
    },
  };
  const gated = formed && answer.status === 'ok' && config.processWeight > 0;
  return [answer, format, ...(gated ? [bonusReward(rollout.parsed, generation, config)] : [])];
}
