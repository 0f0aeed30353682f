import {
  type Context,
  type Hit,
  type Message,
  mean,
  type Reward,
  type Settings,
  type Span,
  sum,
  withoutTags,
} from '@sparring/core';
import { qaExact, qaWords } from '@sparring/graders';
import { hitsOf, lastWritten, type Proposal } from '../proposing';
import { lastTurn } from '../search';
import type { EveConfig } from './config';

export interface Side {
  /** The share of right answers, or the answer's probability. */
  accuracy: number;
  answers: { generation: string; text: string; right: boolean }[];
}

export interface Backed extends Proposal {
  evidence: string;
  tokens: number;
  /** Where it stands, in the text as it was shown. */
  found: { hit: Hit; span: Span } | null;
  sides?: { shown: Side; hidden: Side };
}

/** Finds a quotation whatever its white space and Unicode form, and gives its place in the text as it is. */
export function findQuotation(text: string, quotation: string): Span | null {
  const wanted = quotation.normalize('NFKC').replace(/\s+/g, ' ').trim();
  let folded = '';
  const places: Span[] = [];
  for (const { 0: piece, index } of text.matchAll(/\s+|\P{M}\p{M}*|\p{M}+/gu)) {
    folded += piece.trim() ? piece.normalize('NFKC') : ' ';
    while (places.length < folded.length) places.push([index, index + piece.length]);
  }
  const at = wanted ? folded.indexOf(wanted) : -1;
  return at < 0 ? null : [places[at]?.[0] ?? 0, places[at + wanted.length - 1]?.[1] ?? 0];
}

export async function withEvidence(ctx: Context<EveConfig>, proposal: Proposal, source: Hit): Promise<Backed> {
  const evidence = lastWritten(proposal, 'evidence');
  const [found = null] = [source, ...hitsOf(proposal)].flatMap((hit) => {
    const span = findQuotation(hit.text, evidence);
    return span ? [{ hit, span }] : [];
  });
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
  const answers = replies.map(({ id: generation, text: reply }) => {
    const text = (reply.split(OPENING).at(-1)?.split('</answer>')[0] ?? '').trim();
    return { generation, text, right: qaExact(text, [gold]) === 1 };
  });
  return { accuracy: mean(answers.map(({ right }) => Number(right))) ?? 0, answers };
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

export const gainOf = ({ sides }: Pick<Backed, 'sides'>) =>
  sides ? sides.shown.accuracy - sides.hidden.accuracy : null;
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
  return sides || note ? [gain, brief] : [brief];
}
