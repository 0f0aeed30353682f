import {
  type Context,
  type Hit,
  type KeyedRow,
  type Passage,
  type Problem,
  type Rng,
  replyOf,
  share,
  sum,
} from '@sparring/core';
import { qaExact, qaNormalize, qaWords } from '@sparring/graders';
import {
  graded,
  hasFailed,
  lastTurn,
  type Protocol,
  type SearchRollout,
  searchesOf,
  searchRollouts,
  shownHits,
} from '../search';
import type { ProposingConfig } from './config';
import { firstCall, lastWritten, type Part, protocolOf } from './protocol';

export interface Brief {
  passage: Passage;
  hops: number;
  count: number;
}

export interface Proposal extends SearchRollout {
  question: string;
  /** Why the question is not put to the solver. */
  flaw: 'empty' | 'leaked' | null;
  tries: SearchRollout[];
}

export interface Proposed<P extends Proposal = Proposal> {
  /** As it was shown. */
  source: Hit;
  proposals: P[];
}

/** Picks an index in proportion to its weight. */
export function drawWeighted(weights: readonly number[], rng: Rng): number {
  let left = rng.next() * sum(weights);
  const found = weights.findIndex((weight) => {
    left -= weight;
    return left < 0;
  });
  return found < 0 ? weights.findLastIndex(Boolean) : found;
}

export function briefOf(
  { key, row }: KeyedRow<Passage>,
  game: string,
  count: number,
  hopMix: readonly number[],
  rng: Rng,
): Problem<Brief> {
  const hops = drawWeighted(hopMix, rng) + 1;
  return {
    game,
    key,
    title: `${row.title || row.text.slice(0, 80)} (${hops}-hop)`,
    input: { passage: row, hops, count },
  };
}

/** By substring, as in Dr. Zero, so "Art" leaks into "Which party won?". */
export function flawOf(question: string, answer: string | null): Proposal['flaw'] {
  const [asked, given] = [qaNormalize(question), qaNormalize(answer ?? '')];
  if (!asked || !given) return 'empty';
  return asked.includes(given) ? 'leaked' : null;
}

export const briefValues = ({ title, text }: Passage, hops: number) => ({
  title,
  passage: text,
  hops,
  searches: hops - 1,
});

export async function propose(
  ctx: Context<ProposingConfig>,
  part: Part,
  { passage, hops, count }: Brief,
  { values = {}, id, checkpoint }: { values?: Record<string, string>; id?: string; checkpoint?: number } = {},
): Promise<Proposed> {
  const whole = { id: 'source', title: passage.title, text: passage.text, url: '', score: null };
  const [source = whole] = await shownHits(ctx, part.role, [whole], ctx.config.passageTokens);
  const protocol = { ...protocolOf(ctx, part, { ...briefValues(source, hops), ...values }), checkpoint };
  const rollouts = await searchRollouts(ctx, protocol, ctx.config, { count, id });
  const proposals = rollouts.map((rollout) => {
    const question = lastWritten(rollout, part, 'question');
    return { ...rollout, question, flaw: flawOf(question, rollout.answer), tries: [] };
  });
  return { source, proposals };
}

/** The solver sees the question alone. Its tries score the proposer, and are never trained. */
export async function tryOut<P extends Proposal>(
  ctx: Context<ProposingConfig>,
  proposal: P,
  solver: Protocol,
  name = 'try',
): Promise<P> {
  if (proposal.flaw) return proposal;
  const place = { count: ctx.config.tries, id: `${proposal.id}/${name}`, parent: lastTurn(proposal) };
  const task = { question: proposal.question, answers: [proposal.answer ?? ''] };
  return {
    ...proposal,
    tries: await graded(ctx, ctx.config.grader, task, await searchRollouts(ctx, solver, ctx.config, place)),
  };
}

/** Tries that failed on our side count as neither right nor wrong. */
export function tally({ tries, answer }: Pick<Proposal, 'tries' | 'answer'>): { right: number; of: number } {
  const counted = tries.filter((each) => !hasFailed(each) && each.grade?.score !== null);
  const right = counted.filter((each) => each.grade?.correct ?? qaExact(each.answer ?? '', [answer ?? '']));
  return { right: right.length, of: counted.length };
}

/** Highest where exactly one try is right. A question that nobody answers may have no answer. */
export const difficulty = (right: number, of: number) => (right > 0 && right < of ? (of - right) / (of - 1) : 0);

export const hitsOf = ({ steps }: Pick<SearchRollout, 'steps'>) => steps.flatMap(({ hits = [] }) => hits);

export function formatParts(proposal: Proposal, source: Hit, hops: number, config: Pick<ProposingConfig, 'calls'>) {
  const { steps, answer } = proposal;
  const written = steps.map((step) => ({ ...step, call: firstCall(config, replyOf(step).visible) }));
  const calls = written.filter(({ action, call }) => action.kind === 'search' && call?.strict).length;
  // A call that is not well formed gets a response too.
  const responses = written.filter(({ call, observation }) => call && observation !== undefined).length;
  const matched = calls === responses && calls === searchesOf(proposal).length;
  const given = qaNormalize(answer ?? '');
  const texts = [source, ...(matched ? hitsOf(proposal) : [])].map(({ title, text }) =>
    qaNormalize(`${title} ${text}`),
  );
  const grounded = given === 'yes' || given === 'no' || texts.some((text) => text.includes(given));
  const words = qaWords(given).length;
  const several = calls > 0 && matched ? Math.min((1 + calls) / hops, 1) : 0;
  return {
    think: share(steps, (step) => replyOf(step).thoughtFirst) ?? 0,
    tool: hops === 1 ? 1 : several,
    answer: grounded ? Number(words <= 5) / 2 + Number(words <= 10) / 2 : 0,
  };
}

export const formatScore = ({ think, tool, answer }: ReturnType<typeof formatParts>) => (1 + think + tool + answer) / 4;
