import type { Episode, Reward, View } from '@sparring/core';
import { outcomeReward, type SearchOutcome, type SearchRollout } from '../../shared/search';
import { hasTool, type MashConfig, type Penalty } from './config';
import { abstains, type MashInput, requestsOf } from './play';
import { questionId } from './question-id';
import type { MashState } from './state';

type Group = Pick<Episode<MashInput, SearchOutcome>, 'problem' | 'outcome'>;
type Settings = View<MashConfig, Pick<MashState, 'fewest'>>;

/** r_help of a right rollout with m searches, where n would have done. */
export function helpFactor(
  penalty: Penalty,
  m: number,
  n: number,
  { decay, maxTurns: c }: Pick<MashConfig, 'decay' | 'maxTurns'>,
): { value: number; formula: string } {
  if (penalty === 'none' || m === n) return { value: 1, formula: '1' };
  if (penalty === 'exp') return { value: decay ** (m - n), formula: '{decay}^({m} − {n})' };
  if (n > 0) return { value: Math.sin((m * Math.PI) / (m + n)), formula: 'sin({m} π / ({m} + {n}))' };
  if (penalty === 'otc_strict') return { value: 0, formula: '0' };
  return { value: Math.cos((m * Math.PI) / (2 * m + c)), formula: 'cos({m} π / (2 × {m} + {c}))' };
}

export const answerOf = ({ problem }: Pick<Group, 'problem'>, rollout: SearchRollout) =>
  outcomeReward(rollout, problem.input.task, 'em');

/** n, with the rollout that set it unless an earlier visit did. Undefined while none has been right. */
export function fewestOf(group: Group, { config, state }: Settings): { n: number; by?: string } | undefined {
  const right = group.outcome.rollouts
    .filter((rollout) => answerOf(group, rollout).status === 'ok')
    .map((rollout) => ({ n: requestsOf(rollout), by: rollout.id }));
  const earlier = config.minScope === 'history' ? state.fewest[questionId(group.problem.input.task)] : undefined;
  return [...right, ...(earlier === undefined ? [] : [{ n: earlier }])].sort((a, b) => a.n - b.n)[0];
}

function ternary(answer: Reward, abstained: boolean): Reward {
  const right = answer.status === 'ok' && !abstained;
  const explanation = { formula: '0 if {abstained}, else +1 if {right}, else −1', inputs: { abstained, right } };
  if (abstained) return { ...answer, value: 0, status: 'wrong', explanation };
  return { ...answer, value: right ? 1 : -1, explanation };
}

/** One reward for each rollout, whose status says whether it was right. */
export function groupRewards(group: Group, view: Settings): Reward[] {
  const { config } = view;
  const n = fewestOf(group, view)?.n ?? 0;
  return group.outcome.rollouts.map((rollout) => {
    const answer = answerOf(group, rollout);
    if (answer.value === null) return answer;
    if (config.approach === 'ternary') return ternary(answer, abstains(rollout, config));
    if (!hasTool(config)) return answer;
    if (answer.status !== 'ok') {
      // Part marks from a grader would escape the discount, and so could beat a right answer.
      const explanation = { formula: '0', inputs: { score: answer.value }, note: 'Only a right answer is paid.' };
      return answer.value === 0 ? answer : { ...answer, value: 0, explanation };
    }
    const m = requestsOf(rollout);
    const { value, formula } = helpFactor(config.penalty, m, n, config);
    const inputs = { correct: answer.value, m, n, c: config.maxTurns, decay: config.decay };
    const note = `Right with ${m} ${m === 1 ? 'search' : 'searches'}, where the fewest was ${n}.`;
    return { ...answer, value: answer.value * value, explanation: { formula: `{correct} × ${formula}`, inputs, note } };
  });
}
