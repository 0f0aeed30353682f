import { type Context, type Game, type Message, replyOf } from '@sparring/core';
import { candidateOf, readJudgment } from '@sparring/graders';
import type { Tally } from '../../shared/building';
import { formatOf, type SciVerifierConfig } from './config';
import type { Pair } from './pair';
import { pairPanel } from './panels';
import { askAbout } from './prompts';
import { templateTrace } from './rules';

export interface Traced {
  messages: Message[];
  /** Null when no sample was right and short enough. */
  trace: string | null;
}

export const reasons = ({ prompt }: SciVerifierConfig) => prompt === 'cot' || prompt === 'compact';

async function rightTraces(ctx: Context<SciVerifierConfig, Tally>, { task, candidate, equivalent }: Pair) {
  const { config } = ctx;
  if (config.prompt === 'xverify') return [equivalent ? '[Correct]' : '[Incorrect]'];
  if (!reasons(config)) return [`Final Judgment: \\boxed{${equivalent ? 'A' : 'B'}}`];
  if (config.teacher === null)
    return [templateTrace(task.answers[0] ?? '', candidateOf(candidate, config.candidate), equivalent)];
  const samples = await ctx.generateGroup({
    id: 'teacher',
    role: 'teacher',
    count: config.teacherSamples,
    // The compact prompt would not tell a teacher what to do.
    messages: askAbout(ctx, task, candidate, 'cot'),
    maxTokens: config.responseTokens,
    temperature: 1,
  });
  const right = samples.map(replyOf).flatMap(({ visible, tagged, thought, truncated }) => {
    const judgment = !truncated && readJudgment({ text: visible, cut: false }, formatOf(config.prompt));
    if (!judgment || (judgment.letter === 'A') !== equivalent) return [];
    const full = config.sftTrace === 'full';
    return { trace: (full ? tagged : visible).trim(), reasoned: Boolean(judgment.reasoning || (full && thought)) };
  });
  // A teacher that has thought may then give the bare verdict, which would always be the shortest trace.
  const reasoned = right.filter((each) => each.reasoned);
  return (reasoned.length > 0 ? reasoned : right).map(({ trace }) => trace);
}

export const buildTraces: Game<SciVerifierConfig, Tally, Pair, Traced> = {
  async play(ctx, pair) {
    const [shortest] = (await rightTraces(ctx, pair)).sort((a, b) => a.length - b.length);
    const fits = shortest !== undefined && (await ctx.countTokens('verifier', shortest)) <= ctx.config.traceTokens;
    return { messages: askAbout(ctx, pair.task, pair.candidate), trace: fits ? shortest : null };
  },
  score: () => [],
  panels: ({ problem, outcome }) => [
    ...pairPanel(problem.input),
    { kind: 'text', title: 'Trace', text: outcome.trace ?? 'No sample was both right and short enough.' },
  ],
};
