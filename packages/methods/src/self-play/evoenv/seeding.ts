import { type Context, range, UserError } from '@sparring/core';
import { funnelOf } from './admission';
import type { EvoEnvConfig } from './config';
import { embedViews } from './novelty';
import { hashOf } from './pool';
import { type Description, runJobs } from './program';
import { builtInSeeds, type NamedSource } from './sources';
import type { Environment, EvoEnvState } from './state';
import { tagsOf } from './tags';
import { LAYERS, validate } from './validate';

type Ctx = Context<EvoEnvConfig, null>;

export function seedsOf(config: EvoEnvConfig): NamedSource[] {
  return [...(config.builtInSeeds ? builtInSeeds() : []), ...config.seeds];
}

/** The built-in seeds are tested, so they are only loaded. */
async function describe(ctx: Ctx, seed: NamedSource): Promise<Description> {
  const event = { id: `seed/${seed.name}` };
  if (!ctx.config.seeds.includes(seed)) {
    const { value, error } = (await runJobs(ctx, event, seed.source, [])).description;
    if (!value)
      throw new UserError(`The built-in seed "${seed.name}" did not load: ${error} Raise the sandbox limits.`);
    return value;
  }
  const { level, fault, description } = (await validate(ctx, event, seed.source)).validation;
  if (fault || !description)
    throw new UserError(
      `The seed "${seed.name}" fails validation at "${LAYERS[level]}". ${fault?.reason} Fix it in config.seeds, or remove it.`,
    );
  return description;
}

export async function firstState(ctx: Ctx): Promise<EvoEnvState> {
  const { config } = ctx;
  const seeds = seedsOf(config);
  const names = seeds.map(({ name }) => name.toLowerCase());
  const twin = seeds.find((_, i) => names.indexOf(names[i] ?? '') !== i);
  if (twin) throw new UserError(`Two seeds are named "${twin.name}". Rename yours in config.seeds.`);

  const embedder = { lexical: false, size: 0 };
  const environments = seeds.map(async (seed): Promise<Environment> => {
    const description = await describe(ctx, seed);
    const { vectors, ...kind } = await embedViews(ctx, { id: `seed/${seed.name}/embed` }, description);
    Object.assign(embedder, kind);
    return {
      id: seed.name,
      source: seed.source,
      hash: hashOf(seed.source),
      template: description.template,
      isSeed: true,
      step: 0,
      parents: [],
      passRate: null,
      verdicts: [],
      vectors,
      tags: tagsOf(description),
      status: 'active',
      history: [],
    };
  });
  return {
    environments: await Promise.all(environments),
    steps: 0,
    meanSimilarity: config.initialSimilarity,
    // Clear of the probes' seeds, and different for each run seed.
    nextSeed: 1000 + ctx.rng.int(2 ** 30),
    embedder,
    funnel: funnelOf([], 0, config),
    calibrations: range(config.calibrationInstances + 1).map(() => 0),
    audit: [],
  };
}
