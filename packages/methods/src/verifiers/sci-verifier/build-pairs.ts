import { type Context, type Game, type Rng, replyOf, share, type Task } from '@sparring/core';
import { askingJudge, findBoxes, gradeResponse, readJudgment } from '@sparring/graders';
import { questionText } from '../../shared/answer-game';
import type { Tally } from '../../shared/building';
import type { SciVerifierConfig } from './config';
import type { Pair } from './pair';
import { askAbout, familiesFor } from './prompts';
import { nearMisses, ruleRewrites } from './rules';

type Ctx = Context<SciVerifierConfig, Tally>;

interface Draft {
  id: string;
  /** The generation that wrote it. */
  parent?: string;
  text: string;
  origin: string;
  aug: boolean;
}

/** `unlabelled`: failed votes could have decided it. `rejected` and `spare` are rewrites that are not kept. */
export type Fate = 'equivalent' | 'not equivalent' | 'contested' | 'unlabelled' | 'rejected' | 'spare';
export interface Candidate extends Draft {
  /** Null where a labeller failed. */
  votes: (boolean | null)[];
  fate: Fate;
}
export interface Built {
  candidates: Candidate[];
}

export function fateOf(votes: readonly (boolean | null)[], agreement: number): Fate {
  const reaches = (test: (vote: boolean | null) => boolean) => (share(votes, test) ?? 0) >= agreement - 1e-9;
  if (reaches((vote) => vote === true)) return 'equivalent';
  if (reaches((vote) => vote === false)) return 'not equivalent';
  return reaches((vote) => vote !== false) || reaches((vote) => vote !== true) ? 'unlabelled' : 'contested';
}

export const voteText = ({ votes }: Pick<Candidate, 'votes'>) =>
  `${votes.filter((vote) => vote === true).length} for, ${votes.filter((vote) => vote === false).length} against`;

async function labelled(ctx: Ctx, task: Task, draft: Draft): Promise<Candidate> {
  const { labellers, agreement, responseTokens } = ctx.config;
  const { id, parent, text } = draft;
  const vote = async (_: string, i: number) => {
    const result = await askingJudge(
      ctx,
      'config.responseTokens',
    )({
      id: `${id}/vote/${i}`,
      parent,
      role: `labeller_${i}`,
      messages: askAbout(ctx, task, text, 'cot'),
      maxTokens: responseTokens,
      attempts: 2,
      read: readJudgment,
    });
    return result.ok ? result.value.letter === 'A' : null;
  };
  const votes =
    labellers.length > 0
      ? await Promise.all(labellers.map(vote))
      : [(await gradeResponse(ctx, { id: `${id}/grade`, parent, grader: 'auto', task, response: text })).correct];
  return { ...draft, votes, fate: fateOf(votes, agreement) };
}

async function responses(ctx: Ctx, task: Task, reference: string): Promise<Draft[]> {
  const { responders, responseTokens: maxTokens } = ctx.config;
  if (responders.length === 0)
    return [...new Set([reference, ...nearMisses(reference, ctx.rng)])].map((text, i) => ({
      id: `rule/${i}`,
      text,
      origin: 'rules',
      aug: false,
    }));
  const messages = [{ role: 'user' as const, content: ctx.prompt('respond', { question: questionText(task) }) }];
  const drafts = responders.map(async (origin, i) => {
    const role = `responder_${i}`;
    const reply = await ctx.generate({ id: role, role, messages, maxTokens, temperature: 1 });
    return { id: reply.id, parent: reply.id, text: replyOf(reply).visible.trim(), origin, aug: false };
  });
  return (await Promise.all(drafts)).filter(({ text }) => text);
}

export function readRewrites(reply: string): { family: string; form: string }[] {
  return reply.split('\n').flatMap((line) => {
    const [box] = findBoxes(line);
    const family = line.slice(0, box?.start).replace(/^[\s\d.)*-]+|[\s:*$\\([]+$/g, '');
    return box && box.content !== '<the form>' ? [{ family: family || 'rewrite', form: box.content }] : [];
  });
}

async function rewriteOnce(ctx: Ctx, task: Task, reference: string, id: string, rng: Rng) {
  const { rewriter, rewrites, responseTokens: maxTokens } = ctx.config;
  if (rewriter === null) return ruleRewrites(reference, rng);
  const values = { question: questionText(task), reference, count: 2 * rewrites, families: familiesFor(task) };
  const messages = [{ role: 'user' as const, content: ctx.prompt('rewrite', values) }];
  const reply = await ctx.generate({ id, role: 'rewriter', messages, maxTokens, temperature: 1 });
  return readRewrites(replyOf(reply).visible).slice(0, 2 * rewrites);
}

const REWRITE_ROUNDS = 2;

/** No rewrite is true by construction: the labellers screen each, and if too few pass the rewriter is asked again. */
async function screenedRewrites(ctx: Ctx, task: Task, reference: string): Promise<Candidate[]> {
  const { rewrites, rewriter } = ctx.config;
  const seen = new Set([reference]);
  const screened: Candidate[] = [];
  const passed = () => screened.filter(({ fate }) => fate === 'equivalent');
  for (let round = 0; round < REWRITE_ROUNDS && passed().length < rewrites; round++) {
    const id = `rewriter/${round}`;
    const forms = (await rewriteOnce(ctx, task, reference, id, ctx.rng)).filter(
      ({ form }) => seen.size < seen.add(form).size,
    );
    const drafts = forms.map(({ family, form }, i) => ({
      id: `${id}/${i}`,
      parent: rewriter === null ? undefined : id,
      text: rewriter === null ? form : `\\boxed{${form}}`,
      origin: family,
      aug: true,
    }));
    screened.push(...(await Promise.all(drafts.map((draft) => labelled(ctx, task, draft)))));
  }
  const spare = passed().slice(rewrites);
  return screened.map((each) => {
    if (spare.includes(each)) return { ...each, fate: 'spare' };
    return each.fate === 'not equivalent' ? { ...each, fate: 'rejected' } : each;
  });
}

export function pairsOf(task: Task, { candidates }: Built, { labellers }: SciVerifierConfig): Pair[] {
  return candidates
    .filter(({ fate }) => fate === 'equivalent' || fate === 'not equivalent')
    .map((candidate) => ({
      task,
      candidate: candidate.text,
      equivalent: candidate.fate === 'equivalent',
      aug: candidate.aug,
      origin: candidate.origin,
      labelledBy: labellers.length > 0 ? 'models' : 'rules',
      votes: voteText(candidate),
    }));
}

const TONES = {
  equivalent: 'good',
  'not equivalent': 'bad',
  contested: 'warn',
  unlabelled: 'warn',
  rejected: 'muted',
  spare: 'muted',
} as const;

export const buildPairs: Game<SciVerifierConfig, Tally, Task, Built> = {
  async play(ctx, task) {
    const [reference] = task.answers;
    if (reference === undefined) return { candidates: [] };
    const drafts = await responses(ctx, task, reference);
    const real = await Promise.all(drafts.map((draft) => labelled(ctx, task, draft)));
    const augmented = ctx.rng.next() < ctx.config.augmentShare;
    return { candidates: [...real, ...(augmented ? await screenedRewrites(ctx, task, reference) : [])] };
  },
  score: () => [],
  metrics(episodes) {
    const all = episodes.flatMap(({ outcome }) => outcome.candidates);
    const fated = (fate: Fate) => share(all, (each) => each.fate === fate);
    return { equivalent: fated('equivalent'), contested: fated('contested'), unlabelled: fated('unlabelled') };
  },
  panels: ({ problem: { input: task }, outcome }) => [
    { kind: 'text', title: 'Question', text: questionText(task), note: `Reference: ${task.answers.join(' | ')}` },
    {
      kind: 'table',
      title: 'Candidates',
      columns: ['Candidate', 'From', 'Votes', 'Label'],
      rows: outcome.candidates.map((each) => [
        { text: each.text.slice(-300), event: each.parent },
        each.aug ? `rewrite: ${each.origin}` : each.origin,
        voteText(each),
        { text: each.fate, tone: TONES[each.fate] },
      ]),
    },
  ],
};
