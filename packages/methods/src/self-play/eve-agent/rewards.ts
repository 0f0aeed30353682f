import type { Reward } from '@sparring/core';
import { qaF1 } from '@sparring/graders';
import { lastTurn, type SearchRollout } from '../../shared/search';
import type { EveConfig } from './config';
import { type Backed, evidenceFault, evidenceOf, gainOf } from './evidence';

export const brevity = (tokens: number, limit: number) => Math.max(0, 1 - tokens / limit);

export function evidenceRewards(proposal: Backed, config: EveConfig): Reward[] {
  if (proposal.flaw) return [];
  const note = evidenceFault(proposal, config);
  const term = (name: string, weight: number, value: number, explanation: Reward['explanation']): Reward => ({
    name,
    weight,
    generation: lastTurn(proposal),
    ...(note
      ? { value: 0, status: 'wrong', explanation: { formula: '0', inputs: {}, note } }
      : { value, status: 'ok', explanation }),
  });
  const { sides, tokens } = proposal;
  const accuracies = { with_evidence: sides?.shown.accuracy ?? null, without: sides?.hidden.accuracy ?? null };
  const gain = term('gain', config.verifierWeight, gainOf(proposal) ?? 0, {
    formula: '{with_evidence} − {without}',
    inputs: accuracies,
  });
  const limit = config.evidenceTokens;
  const brief = term('brevity', config.brevityWeight, brevity(tokens, limit), {
    formula: 'max(0, 1 − {tokens} / {limit})',
    inputs: { tokens, limit },
  });
  if (sides && gainOf(proposal) === null) {
    const explanation = { ...gain.explanation, note: 'The scorer was cut off. Raise config.verifierTokens.' };
    return [{ ...gain, value: null, status: 'judge_failed', explanation }, brief];
  }
  return sides || note ? [gain, brief] : [brief];
}

/** Paid even when the answer is wrong. */
export function overlapReward(rollout: SearchRollout, gold: string, weight: number): Reward {
  const evidence = evidenceOf(rollout);
  const explanation = { formula: 'f1({evidence}, {gold})', inputs: { evidence, gold } };
  return {
    name: 'evidence',
    generation: lastTurn(rollout),
    value: qaF1(evidence, [gold], false),
    weight,
    status: 'ok',
    explanation,
  };
}
