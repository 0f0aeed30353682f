import { type Game, share, type Task } from '@sparring/core';
import { citationText, fenceData, mathEquivalent, type Step, stepText } from '@sparring/graders';
import { z } from 'zod';
import { questionText } from '../../shared/answer-game';
import type { Tally } from '../../shared/building';
import type { SciPrmConfig } from './config';
import { trajectoryPanels } from './panels';
import { type Ctx, execute, type PlayedStep, type Solved, solve, withCitations } from './play';
import { type Label, type Trajectory, trajectoryOf } from './trajectory';

/** What a step's own call and citations settle. Null: an outage leaves it unlabelled. Undefined: they settle nothing. */
export function settledLabel(step: PlayedStep): Label | null | undefined {
  if (step.unparsable) return { valid: false, rationale: 'The step cannot be read.', origin: 'execution' };
  if (step.failed)
    return { valid: false, rationale: `The call fails: ${step.output?.slice(0, 200)}`, origin: 'execution' };
  const bad = step.citations?.find(({ status }) => status === 'Hallucinated' || status === 'Inaccurate');
  if (bad) return { valid: false, rationale: citationText(bad), origin: `DOI (${bad.issue})` };
  const unrun = step.tool !== 'none' && step.output === undefined;
  return unrun || step.citations?.some(({ status }) => status === 'Unverifiable') ? null : undefined;
}

/** Continuations that failed on our side are left out. */
export function rolloutLabel(reached: readonly (boolean | null)[], threshold: number): Label | null {
  const known = reached.filter((each) => each !== null);
  const rate = share(known, Boolean);
  if (rate === null) return null;
  const valid = rate >= threshold;
  const rationale = valid
    ? 'The solution can be completed from here.'
    : 'The solution is unlikely to recover from here.';
  return { valid, rationale, origin: `${known.filter(Boolean).length} of ${known.length} continuations` };
}

/** A stand-in for a critic: it checks each `a + b = c`, and knows nothing else. */
export function arithmeticLabel({ reasoning }: Step): Label | null {
  const sums = [...reasoning.matchAll(/(-?\d+) ([-+*]) (\d+) = (-?\d+(?:\.\d+)?)/g)].map(([, a, sign, b, stated]) => {
    const [x, y] = [Number(a), Number(b)];
    const value = sign === '+' ? x + y : sign === '-' ? x - y : x * y;
    return {
      valid: mathEquivalent(String(value), stated ?? '') === true,
      rationale: `${a} ${sign} ${b} = ${value}`,
      origin: 'arithmetic',
    };
  });
  return sums.find(({ valid }) => !valid) ?? sums.at(-1) ?? null;
}

const evaluations = z.object({
  step_evaluations: z.array(z.object({ step_id: z.int(), reason: z.string(), is_correct: z.boolean() })),
});

async function criticLabels(ctx: Ctx, task: Task, steps: PlayedStep[]): Promise<(Label | null)[]> {
  const shown = steps.map((step, t) => {
    const output = step.output === undefined ? [] : [`Output: ${step.output}`];
    return fenceData(
      `step_${t + 1}`,
      [stepText(step), ...output, ...(step.citations ?? []).map(citationText)].join('\n'),
    );
  });
  const content = ctx.prompt('label', {
    question: fenceData('problem', questionText(task)),
    answer: fenceData('true_answer', task.answers.join(' | ')),
    steps: shown.join('\n\n'),
  });
  const messages = [{ role: 'user' as const, content }];
  const maxTokens = ctx.config.labellerTokens;
  const result = await ctx.judge({ id: 'labeller', role: 'labeller', messages, schema: evaluations, maxTokens });
  return steps.map((_, t) => {
    const found = result.ok && result.value.step_evaluations.find(({ step_id }) => step_id === t + 1);
    return found ? { valid: found.is_correct, rationale: found.reason, origin: 'critic' } : null;
  });
}

/** A continuation that our limit cut off says nothing of the prefix. One that used up its steps does. */
const reachedAnswer = ({ grade, ending }: Solved) =>
  grade.status === 'truncated' && ending !== 'turn_limit' ? null : grade.correct;

async function continuedLabel(ctx: Ctx, task: Task, prefix: PlayedStep[]): Promise<Label | null> {
  const { continuations: count, temperature, threshold } = ctx.config;
  const request = { id: `continue/${prefix.length}`, role: 'generator', count, temperature, execute: true, prefix };
  return rolloutLabel((await solve(ctx, task, request)).map(reachedAnswer), threshold);
}

async function labelSteps(ctx: Ctx, task: Task, steps: PlayedStep[]): Promise<(Label | null)[]> {
  const { labeller } = ctx.config;
  const critic = labeller === 'llm' || labeller === 'both' ? await criticLabels(ctx, task, steps) : [];
  const labelled = steps.map(async (step, t): Promise<Label | null> => {
    const [settled, said = null] = [settledLabel(step), critic[t]];
    if (settled !== undefined) return settled;
    if (labeller === 'arithmetic') return arithmeticLabel(step);
    if (labeller === 'llm' || (labeller === 'both' && !said?.valid)) return said;
    const continued = await continuedLabel(ctx, task, steps.slice(0, t + 1));
    return said && continued?.valid ? { ...said, origin: `critic, ${continued.origin}` } : continued;
  });
  return Promise.all(labelled);
}

/** Runs the calls of steps that came from a dataset without their output. */
export function withOutputs(ctx: Ctx, steps: readonly PlayedStep[]): Promise<PlayedStep[]> {
  const ran = steps.map(async (step, t) => {
    const result = step.output === undefined ? await execute(ctx, `tool/${t + 1}`, undefined, step) : undefined;
    return result?.ok ? result.value : step;
  });
  return Promise.all(ran);
}

export const label: Game<SciPrmConfig, Tally, Task, Trajectory> = {
  async play(ctx, row) {
    const { generator, labeller, temperature } = ctx.config;
    const given = trajectoryOf(row);
    if (labeller === 'given') return given;
    const { task } = given;
    const request = { id: 'generator', role: 'generator', count: 1, temperature, execute: true };
    const written =
      given.steps.length > 0 || !generator
        ? await withOutputs(ctx, given.steps)
        : ((await solve(ctx, task, request))[0]?.steps ?? []);
    const steps = await withCitations(ctx, 'cite', written);
    return { task, steps, labels: steps.length > 0 ? await labelSteps(ctx, task, steps) : [] };
  },
  score: () => [],
  metrics(episodes) {
    const all = episodes.flatMap(({ outcome }) => outcome.labels);
    return {
      valid: share(all.filter(Boolean), (each) => each?.valid === true),
      unlabelled: share(all, (each) => !each),
    };
  },
  panels: ({ outcome }) => trajectoryPanels(outcome),
};
