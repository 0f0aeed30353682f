import type { Context } from '@sparring/core';
import { passRateOf, type SolverInput, type SolverOutcome, scoreAnswers } from './answers';
import { type Assessment, closedGate, type GeneratorInput, type GeneratorOutcome } from './candidate';
import type { EvoEnvConfig } from './config';
import { type Embedded, embedViews, nearest, unpackViews } from './novelty';
import { extractSource } from './parse';
import { environmentById } from './pool';
import { type Draw, type Instance, isFullScore, Outage, renderedSchema, runEach } from './program';
import { generatorRequest, solverRequest } from './prompts';
import { review } from './review';
import type { EvoEnvState } from './state';
import { TOP_LEVEL, validate } from './validate';

type Ctx = Context<EvoEnvConfig, EvoEnvState>;

const EMBEDDED_FROM_LEVEL = 2;
const NO_CODE: Assessment = {
  validation: {
    level: 0,
    fault: { reason: 'The reply has no finished python block.', crashed: false },
    samples: [],
    probes: [],
  },
};

/** The solver answers each instance once. These samples are not trained. */
async function calibrate(ctx: Ctx, parent: string, source: string, instances: Instance[]): Promise<Assessment> {
  const responses = instances.map(async (draw, i) => ({
    draw,
    generation: await ctx.generate({
      id: `${parent}/calibration/${i}`,
      parent,
      role: 'solver',
      agent: 'calibration',
      maxTokens: ctx.config.solverTokens,
      temperature: ctx.config.temperature,
      ...solverRequest(ctx, draw.prompt),
    }),
  }));
  const answers = await scoreAnswers(ctx, { id: `${parent}/scores`, parent }, source, await Promise.all(responses));
  const passRate = passRateOf(answers);
  if (passRate === null) throw new Outage(answers[0]?.error);
  const calibration = answers.map((answer, i) => ({
    ...answer,
    prompt: instances[i]?.prompt ?? '',
    reference: instances[i]?.reference ?? '',
  }));
  return { calibration, passRate };
}

async function assess(ctx: Ctx, parent: string, source: string, draws: Draw[], cache: Embedded[]): Promise<Assessment> {
  const event = (name: string) => ({ id: `${parent}/${name}`, parent });
  const found: Assessment = {};
  try {
    const { validation, extra } = await validate(ctx, event('validate'), source, draws);
    found.validation = validation;
    if (validation.level < EMBEDDED_FROM_LEVEL || !validation.description) return found;

    const { vectors, lexical, size } = await embedViews(ctx, event('embed'), validation.description);
    if (lexical !== ctx.state.embedder.lexical || size !== ctx.state.embedder.size)
      throw new Outage('The embedder is not the one that this run began with. Restore it, or start a new run.');
    found.vectors = vectors;
    found.neighbours = nearest(unpackViews(vectors), cache);
    if (validation.level < TOP_LEVEL) return found;

    Object.assign(found, await calibrate(ctx, parent, source, extra));
    // Reviews change no reward, so they are spent only where they can change the outcome.
    if (closedGate(found, ctx.config) === 'review')
      found.reviews = await review(ctx, event('review'), source, validation);
    return found;
  } catch (error) {
    if (error instanceof Outage) return { ...found, outage: error.message };
    throw error;
  }
}

/** One few-shot prompt, a group of candidates, and all that is needed to pay and admit them. */
export async function synthesize(ctx: Ctx, { examples, calibration }: GeneratorInput): Promise<GeneratorOutcome> {
  const { config, state } = ctx;
  const generations = await ctx.generateGroup({
    id: 'generator',
    role: 'generator',
    count: config.generatorGroupSize,
    maxTokens: config.generatorTokens,
    temperature: config.temperature,
    ...generatorRequest(
      ctx,
      examples.map((id) => environmentById(state, id).source),
    ),
  });
  const cache = state.environments.map(({ id, vectors }) => ({ id, vectors: unpackViews(vectors) }));
  // Siblings with the same code share one assessment, and so one reward.
  const assessments = new Map<string | null, Assessment | Promise<Assessment>>([[null, NO_CODE]]);
  const candidates = generations.map(async (generation) => {
    const { id } = generation;
    const source = extractSource(generation);
    if (source !== null && !assessments.has(source))
      assessments.set(source, assess(ctx, id, source, calibration, cache));
    return { generation: id, source, ...(await assessments.get(source)) };
  });
  return { candidates: await Promise.all(candidates) };
}

export async function solve(
  ctx: Context<EvoEnvConfig, EvoEnvState>,
  { environment, draws }: SolverInput,
): Promise<SolverOutcome> {
  const { config } = ctx;
  const { source } = environmentById(ctx.state, environment);
  const rendered = await runEach(ctx, { id: 'instances' }, source, draws, renderedSchema);
  const broken: SolverOutcome['broken'] = [];
  const instances = draws.flatMap((draw, i) => {
    const { value, error } = rendered[i] ?? {};
    if (value && isFullScore(value.score)) return [{ ...draw, prompt: value.prompt, reference: value.reference }];
    broken.push({ ...draw, error: error ?? 'The reference does not score 1.' });
    return [];
  });
  const groups = await Promise.all(
    instances.map(async (draw, i) => {
      const generations = await ctx.generateGroup({
        id: `solver/${i}`,
        role: 'solver',
        count: config.solverGroupSize,
        maxTokens: config.solverTokens,
        temperature: config.temperature,
        ...solverRequest(ctx, draw.prompt),
      });
      return generations.map((generation) => ({ draw, generation }));
    }),
  );
  const answers = await scoreAnswers(ctx, { id: 'scores' }, source, groups.flat());
  const size = config.solverGroupSize;
  return {
    groups: instances.map((instance, i) => ({ ...instance, answers: answers.slice(i * size, (i + 1) * size) })),
    broken,
  };
}
