import { type EventBase, groupBy, range } from '@sparring/core';
import type { EvoEnvConfig } from './config';
import { isLabel, probesFor, type ScoredProbe, scorerFault } from './probes';
import {
  type Description,
  type Draw,
  type Instance,
  renderedSchema,
  runJobs,
  scoredSchema,
  type Tooling,
} from './program';

export const LAYERS = ['L1 loads', 'L2 runs', 'L3 repeats', 'L4 varies', 'L5 scores'] as const;
export const TOP_LEVEL = LAYERS.length;

export interface Validation {
  /** The highest layer passed, from 0 to 5. */
  level: number;
  /** Why the next layer failed. `crashed` is an exception or a limit, as against a check that came out false. */
  fault?: { reason: string; crashed: boolean };
  description?: Description;
  /** One instance per probed difficulty, and the probes of those, for the reviewer and for people. */
  samples: Instance[];
  probes: ScoredProbe[];
}

export function probedDifficulties({ maxDifficulty }: EvoEnvConfig): number[] {
  return [...new Set([0, Math.floor(maxDifficulty / 2), maxDifficulty])];
}

const where = ({ seed, difficulty }: Draw) => `With seed ${seed} and difficulty ${difficulty}`;

function sameness(grid: Instance[], all: Instance[]): string | null {
  const varies = (instances: Instance[], field: 'prompt' | 'reference', held: keyof Draw) =>
    [...groupBy(instances, (instance) => instance[held]).values()].some(
      (row) => new Set(row.map((instance) => instance[field])).size > 1,
    );
  if (!varies(grid, 'prompt', 'difficulty')) return 'The prompt does not change with the seed.';
  if (!varies(grid, 'prompt', 'seed')) return 'The prompt does not change with the difficulty.';
  // A few seeds can all say yes by chance, and a seed may settle on yes before the difficulty is looked at.
  if (!varies(all, 'reference', 'difficulty')) return 'The reference does not change with the seed.';
  if (!varies(grid, 'reference', 'seed') && !grid.some((instance) => isLabel(instance, all)))
    return 'The reference does not change with the difficulty.';
  return null;
}

/**
 * L1 to L5 in two processes, stopping at the first failure. The `extra` draws are checked with the probes and come
 * back rendered, which saves calibration a process.
 */
export async function validate(
  ctx: Tooling,
  event: EventBase,
  source: string,
  extra: Draw[] = [],
): Promise<{ validation: Validation; extra: Instance[] }> {
  const grid = probedDifficulties(ctx.config).flatMap((difficulty) =>
    range(ctx.config.probeSeeds).map((seed) => ({ seed, difficulty })),
  );
  const draws = [...grid, ...extra];
  const found: Omit<Validation, 'level'> = { samples: [], probes: [] };
  const stopAt = (level: number, reason: string, crashed: boolean) => ({
    validation: { ...found, level, fault: { reason, crashed } },
    extra: [],
  });
  const isSample = ({ seed }: Draw, index: number) => seed === 0 && index < grid.length;

  const first = await runJobs(ctx, { ...event, id: `${event.id}/run` }, source, draws);
  if (!first.description.value) return stopAt(0, first.description.error, true);
  found.description = first.description.value;

  const instances: Instance[] = [];
  for (const [i, draw] of draws.entries()) {
    const { value, error } = first.job(i, renderedSchema);
    if (!value) return stopAt(1, `${where(draw)}: ${error}`, true);
    instances.push({ ...draw, ...value });
  }
  found.samples = instances.filter(isSample);

  // Another process and another order expose both unseeded randomness and state carried between instances.
  const reversed = instances.toReversed();
  const probes = instances.slice(0, grid.length).flatMap((instance) => probesFor(instance, instances));
  const second = await runJobs(ctx, { ...event, id: `${event.id}/repeat` }, source, [...reversed, ...probes]);
  for (const [i, instance] of reversed.entries()) {
    const { value, error } = second.job(i, renderedSchema);
    if (!value) return stopAt(2, `${where(instance)}: ${error}`, true);
    const changed = (['prompt', 'reference', 'state'] as const).find((field) => value[field] !== instance[field]);
    if (changed) return stopAt(2, `${where(instance)}, a second process gave another ${changed}.`, false);
  }

  const same = sameness(instances.slice(0, grid.length), instances);
  if (same) return stopAt(3, same, false);

  const scored: ScoredProbe[] = [];
  for (const [i, probe] of probes.entries()) {
    const { value, error } = second.job(instances.length + i, scoredSchema);
    if (!value)
      return stopAt(4, `On the ${probe.kind} answer ${JSON.stringify(probe.response.slice(0, 80))}: ${error}`, true);
    scored.push({ ...probe, ...value });
  }
  found.probes = scored.filter(({ seed }) => seed === 0);
  const fault = scorerFault(instances, scored, ctx.config.perturbedShare);
  if (fault) return stopAt(4, fault, false);

  return { validation: { ...found, level: TOP_LEVEL }, extra: instances.slice(grid.length) };
}
