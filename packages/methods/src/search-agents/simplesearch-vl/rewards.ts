import { type Context, type GraderName, type Reward, type ScoredEpisode, sum, type Task } from '@sparring/core';
import { gradeResponse } from '@sparring/graders';
import { answerScore, graded, lastTurn, outcomeReward } from '../../shared/search';
import type { Config } from './config';
import { effortOf, errorTurns, type Rollout } from './play';
import type { Successes } from './state';

const EFFICIENCY_WEIGHT = 0.2;

/** The judge sees only the answer, and only one that misses the exact match. Other graders read the whole rollout. */
export async function gradeRollout(
  ctx: Context,
  grader: GraderName | null,
  task: Task,
  rollout: Rollout,
): Promise<Rollout> {
  if (grader !== 'judge') return (await graded(ctx, grader ?? undefined, task, [rollout]))[0] ?? rollout;
  if (rollout.answer === null || answerScore('em', rollout.answer, task.answers) === 1) return rollout;
  const request = { id: `${rollout.id}/grade`, parent: lastTurn(rollout), grader, task, response: rollout.answer };
  return { ...rollout, grade: await gradeResponse(ctx, request) };
}

export const answerReward = (rollout: Rollout, task: Task) => outcomeReward(rollout, task, 'em');
export const isFormatted = ({ steps }: Rollout) => steps.every(({ fault }) => !fault);
export const isForfeit = (rollout: Rollout) =>
  rollout.answer === null || errorTurns(rollout) > rollout.steps.length / 2;

type Part = Pick<Reward, 'name' | 'weight' | 'explanation'> & { value: number };

function formatPart(rollout: Rollout, weight: number): Part {
  const faults = rollout.steps.flatMap(({ fault }, i) => (fault ? `Turn ${i + 1}: ${fault}` : []));
  const explanation = {
    formula: '1 if {faulty_turns} = 0, else 0',
    inputs: { faulty_turns: faults.length },
    note: faults.join(' ') || undefined,
  };
  return { name: 'format', value: faults.length === 0 ? 1 : 0, weight, explanation };
}

function efficiencyPart(rollout: Rollout, earlier: Successes['mean']): Part {
  const { turns, calls } = effortOf(rollout);
  const explanation = {
    formula: '({turns} < {earlier_turns}) + ({calls} < {earlier_calls})',
    inputs: { turns, earlier_turns: earlier.turns, calls, earlier_calls: earlier.calls },
  };
  return {
    name: 'efficiency',
    value: Number(turns < earlier.turns) + Number(calls < earlier.calls),
    weight: EFFICIENCY_WEIGHT,
    explanation,
  };
}

/** What a rollout earns in training. One that forfeits gets a last part, which takes all the others back. */
export function trainingRewards(
  rollout: Rollout,
  task: Task,
  { formatWeight, efficiencyBonus }: Pick<Config, 'formatWeight' | 'efficiencyBonus'>,
  successes?: Successes,
): Reward[] {
  const answer = answerReward(rollout, task);
  if (answer.value === null) return [answer];
  const parts = [formatPart(rollout, formatWeight)];
  if (efficiencyBonus !== 'off' && successes && answer.status === 'ok')
    parts.push(efficiencyPart(rollout, successes[efficiencyBonus]));
  const earned = answer.value + sum(parts.map(({ value, weight }) => value * weight));
  if (isForfeit(rollout) && earned > 0) {
    const note =
      rollout.answer === null
        ? 'It never answered.'
        : `${errorTurns(rollout)} of its ${rollout.steps.length} turns were errors.`;
    parts.push({
      name: 'forfeit',
      value: -earned,
      weight: 1,
      explanation: { formula: '−{earned}', inputs: { earned }, note },
    });
  }
  return [answer, ...parts.map((part) => ({ ...part, generation: answer.generation, status: 'ok' as const }))];
}

/** A right answer that was not forfeited. */
export function succeeded({ rewards }: Pick<ScoredEpisode, 'rewards'>, rollout: Rollout): boolean {
  const answer = rewards.find(({ name, generation }) => name === 'answer' && generation === lastTurn(rollout));
  return answer?.status === 'ok' && !isForfeit(rollout);
}
