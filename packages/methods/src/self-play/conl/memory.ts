import { type Context, messageOf, replyOf } from '@sparring/core';
import type { ConlConfig } from './config';
import { answerLine, forPeers, withoutAnswerLines } from './parse';

/** A text that was over budget, and what later prompts got in its place. */
export interface Summary {
  /** The generation that wrote the original. */
  source: string;
  /** For a critique, whom it was aimed at. */
  target?: number;
  original: string;
  shown: string;
  /** Why the original was cut short instead of summarised. */
  error?: string;
}

async function summarize(
  ctx: Context<ConlConfig>,
  { source, target, original }: Omit<Summary, 'shown'>,
  tokens: number,
) {
  const prompt = target === undefined ? 'summarizeSolution' : 'summarizeCritique';
  const generation = await ctx.generate({
    id: `${source}/summary${target === undefined ? '' : `/${target}`}`,
    parent: source,
    role: 'summarizer',
    messages: [{ role: 'user', content: ctx.prompt(prompt, { text: original, tokens }) }],
    maxTokens: Math.max(tokens, ctx.config.summaryTokens),
    temperature: 0,
  });
  const { visible, truncated } = replyOf(generation);
  if (truncated) throw new Error('The summary was cut off. Raise config.summaryTokens.');
  const summary = forPeers(visible);
  if (!summary) throw new Error('The summary was empty.');
  if ((await ctx.segments('proposer', summary, tokens)).length > 1)
    throw new Error('The summary was itself over budget.');
  return summary;
}

/** The memory buffer of one episode. It changes only what later prompts show, never what is trained or graded. */
export function memoryBuffer(ctx: Context<ConlConfig>) {
  const summaries: Summary[] = [];

  async function show(source: string, text: string, target?: number): Promise<string> {
    const original = forPeers(text);
    if (!original) return ctx.prompt('noSolution');
    if (!ctx.config.memoryBuffer) return original;
    const budget = target === undefined ? ctx.config.solutionBudget : ctx.config.critiqueBudget;
    const [head = '', ...overflow] = await ctx.segments('proposer', original, budget);
    if (overflow.length === 0) return original;

    const { short, error } = await summarize(ctx, { source, target, original }, budget).then(
      (short) => ({ short, error: undefined }),
      (cause) => ({ short: head, error: messageOf(cause) }),
    );
    // The author's own answer line, whatever the summariser made of it.
    const answer = answerLine(original);
    const shown = answer ? `${withoutAnswerLines(short)}\n${answer}` : short;
    summaries.push({ source, target, original, shown, error });
    return shown;
  }

  /** In a fixed order, whichever summary came back first. */
  const list = () =>
    summaries.toSorted((a, b) => a.source.localeCompare(b.source, 'en') || (a.target ?? 0) - (b.target ?? 0));
  return { show, list };
}
