// The turns of methods whose prompts ask for `<tool_call>`. A model may call in its own syntax instead.
import { findToolCalls, type Reward, replyOf, type Tag, type WrittenCall } from '@sparring/core';
import { endsCutOff } from '../cut-off';
import type { Limits, SearchRollout } from './rollout';
import { actionTags, toolCallText } from './tags';
import type { Turn } from './turn';

export type Act = ({ kind: 'call' } & WrittenCall) | ({ kind: 'answer' } & Tag);

/** The calls and answers of a visible reply, in order. An answer that was left open counts if the model ended there. */
export function actsOf({ visible, truncated }: { visible: string; truncated: boolean }): Act[] {
  const calls = findToolCalls(visible).map((call): Act => ({ kind: 'call', ...call }));
  const answers = actionTags(visible, ['answer'], !truncated && calls.length === 0);
  const closed = answers.filter((answer) => answer.closed);
  const given = (closed.length > 0 ? closed : answers).map((tag): Act => ({ kind: 'answer', ...tag }));
  const acts = [...calls, ...given].sort((a, b) => a.span[0] - b.span[0]);
  // What one of them quotes is no act of its own.
  return acts.filter((act, i) => acts.slice(0, i).every(({ span }) => span[1] <= act.span[0]));
}

/** A turn with its calls as our prompts ask for them, so that another model can read it or learn from it. */
export function withOurCalls<T extends Turn>(turn: T): T {
  const { inPlace, truncated } = replyOf(turn);
  const [written] = actsOf({ visible: inPlace, truncated });
  if (written?.kind !== 'call' || !written.call) return turn;
  const [start, end] = written.span;
  if (written.strict && /^<tool_call>\s*\{/.test(inPlace.slice(start))) return turn;
  const from = start + inPlace.slice(start, end).search(/\S/);
  const text = turn.text.slice(0, from) + toolCallText(written.call.name, written.call.arguments);
  const asides = turn.reading?.asides.filter(({ span }) => span[1] <= from) ?? [];
  return { ...turn, text, ...(turn.reading && { reading: { ...turn.reading, asides } }) };
}

/** A teacher has its own limit for a turn, and that much more context than the policy. */
export function teacherLimits<Config extends Limits & { teacherTokens: number }>(config: Config): Config {
  return { ...config, turnTokens: config.teacherTokens, contextTokens: config.contextTokens + config.teacherTokens };
}

/** A teacher that was cut off before its answer ran into our limit, as a judge may, so it has no score. */
export function teacherReward(rollout: SearchRollout, reward: Reward): Reward {
  if (rollout.answer !== null || reward.value === null || !endsCutOff(rollout)) return reward;
  const explanation = { ...reward.explanation, note: 'The teacher was cut off. Raise config.teacherTokens.' };
  return { ...reward, value: null, status: 'judge_failed', explanation };
}
