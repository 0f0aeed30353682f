import {
  type Context,
  type Hit,
  lastTag,
  type Message,
  mean,
  replyOf,
  type Settings,
  sum,
  type Task,
  withoutTags,
} from '@sparring/core';
import { qaExact, qaWords } from '@sparring/graders';
import { hitsOf, lastWritten, type Proposal } from '../../shared/proposing';
import { lastTurn, type SearchRollout } from '../../shared/search';
import type { EveConfig } from './config';
import { PROPOSER, SOLVER } from './prompts';
import { type Quotation, quotedFrom } from './quotation';

export interface Side {
  /** The share of right answers, or the answer's probability. Null where the scorer was always cut off. */
  accuracy: number | null;
  answers: { generation: string; text: string; right: boolean }[];
}

export interface Backed extends Proposal {
  evidence: string;
  tokens: number;
  /** Where it stands, in the text as it was shown. */
  found: Quotation | null;
  sides?: { shown: Side; hidden: Side };
}

export async function withEvidence(ctx: Context<EveConfig>, proposal: Proposal, source: Hit): Promise<Backed> {
  const { evidence, found } = quotedFrom([source, ...hitsOf(proposal)], lastWritten(proposal, PROPOSER, 'evidence'));
  return { ...proposal, evidence, found, tokens: await ctx.countTokens('proposer', evidence) };
}

export function evidenceFault(
  { evidence, found }: Pick<Backed, 'evidence' | 'found'>,
  config: EveConfig,
): string | undefined {
  if (config.requireVerbatim && !found) return 'The evidence is not a quotation from the source or from a result.';
  if (qaWords(evidence).length < config.minEvidenceWords)
    return `The evidence has fewer than ${config.minEvidenceWords} words.`;
  return undefined;
}

export const OPENING = '<answer>';

/** The two prompts differ by the evidence alone. */
export function verifyPrompt({ prompt }: Settings<EveConfig>, question: string, evidence?: string): Message[] {
  const block = evidence === undefined ? '' : prompt('evidence', { evidence: withoutTags(evidence) });
  return [{ role: 'user', content: prompt('verify', { question, evidence: block }) }];
}

async function side(ctx: Context<EveConfig>, proposal: Backed, role: string, evidence?: string): Promise<Side> {
  const { verifier, verifierSamples: count, verifierTokens: maxTokens, temperature } = ctx.config;
  const id = `${proposal.id}/${evidence === undefined ? 'without' : 'with'}`;
  const request = { id, parent: lastTurn(proposal), role, messages: verifyPrompt(ctx, proposal.question, evidence) };
  const gold = proposal.answer ?? '';
  if (verifier === 'logprob') {
    const logprobs = await ctx.logprobs({ ...request, reply: `${OPENING}${gold}</answer>` });
    return { accuracy: Math.exp(sum(logprobs)), answers: [] };
  }
  const replies = await ctx.generateGroup({
    ...request,
    count,
    maxTokens,
    temperature,
    opening: OPENING,
    stop: ['</answer>'],
  });
  const read = replies.map((reply) => {
    const { visible, truncated } = replyOf(reply);
    const text = lastTag(visible, 'answer', { unclosed: true })?.content ?? visible.replace(OPENING, '').trim();
    return { answer: { generation: reply.id, text, right: qaExact(text, [gold]) === 1 }, cut: truncated && !text };
  });
  // Counted as wrong, a scorer that was cut off would make any evidence look useful.
  const counted = read.filter(({ cut }) => !cut || role === 'solver');
  return {
    accuracy: mean(counted.map(({ answer }) => Number(answer.right))),
    answers: read.map(({ answer }) => answer),
  };
}

/** Measures what the evidence adds, in single turns that cannot search. */
export async function verify(ctx: Context<EveConfig>, proposal: Backed): Promise<Backed> {
  if (proposal.flaw || evidenceFault(proposal, ctx.config)) return proposal;
  const [shown, hidden] = await Promise.all([
    side(ctx, proposal, 'solver', proposal.evidence),
    side(ctx, proposal, 'scorer'),
  ]);
  return { ...proposal, sides: { shown, hidden } };
}

export function gainOf({ sides }: Pick<Backed, 'sides'>): number | null {
  const [shown = null, hidden = null] = [sides?.shown.accuracy, sides?.hidden.accuracy];
  return shown === null || hidden === null ? null : shown - hidden;
}

/** `support` is null where the judge gave no verdict, and absent where none was asked. */
export type Quoting = SearchRollout & { support?: { supports: boolean; reason: string } | null };

export const goldEvidence = ({ meta }: Task) => (typeof meta?.evidence === 'string' ? meta.evidence : undefined);
export const evidenceOf = (rollout: SearchRollout) =>
  quotedFrom(hitsOf(rollout), lastWritten(rollout, SOLVER, 'evidence')).evidence;
