import { createHash } from 'node:crypto';
import { share } from '@sparring/core';
import { answersOf, crashesOf, passRateOf, type SolverEpisode } from './answers';
import type { EvoEnvConfig } from './config';
import type { Environment, EvoEnvState, Step } from './state';

export const hashOf = (source: string) => createHash('sha256').update(source.trim()).digest('hex').slice(0, 16);

export const poolOf = (environments: readonly Environment[]) =>
  environments.filter(({ status }) => status === 'active');

export const exampleSetOf = (environments: readonly Environment[]) =>
  environments.filter(({ status }) => status !== 'quarantined');

export function environmentById({ environments }: EvoEnvState, id: string): Environment {
  const found = environments.find((environment) => environment.id === id);
  if (!found) throw new Error(`The run has no environment "${id}".`);
  return found;
}

export const seedShare = (pool: readonly Environment[]) => share(pool, ({ isSeed }) => isSeed) ?? 0;

/** Takes out, in order, each of `leaving` that `may` go. The pool is never emptied. */
function remove(
  environments: Environment[],
  leaving: Environment[],
  change: Partial<Environment>,
  may: (environment: Environment, rest: Environment[]) => boolean = () => true,
): Environment[] {
  let pool = poolOf(environments);
  const gone = new Set<Environment>();
  for (const environment of leaving) {
    const rest = pool.filter((other) => other !== environment);
    if (rest.length === 0 || !may(environment, rest)) continue;
    pool = rest;
    gone.add(environment);
  }
  return environments.map((environment) => (gone.has(environment) ? { ...environment, ...change } : environment));
}

/** Adds an epoch to each environment that was drawn, and quarantines those that kept crashing. */
export function recordUse(
  environments: Environment[],
  episodes: readonly SolverEpisode[],
  step: number,
  config: EvoEnvConfig,
): Environment[] {
  const played = new Map(episodes.map((episode) => [episode.problem.input.environment, episode]));
  const used = environments.map((environment): Environment => {
    const episode = played.get(environment.id);
    return episode
      ? { ...environment, history: [...environment.history, [step, passRateOf(answersOf(episode))]] }
      : environment;
  });
  const crashing = used.filter(({ id }) => {
    const episode = played.get(id);
    return episode !== undefined && crashesOf(episode) >= config.quarantineAfter;
  });
  return remove(used, crashing, { status: 'quarantined', leftAt: step });
}

/** Retires environments that have used up their epochs: generated ones first, then seeds down to their floor. */
export function rotate(environments: Environment[], step: number, config: EvoEnvConfig): Environment[] {
  const due = poolOf(environments).filter(({ history }) => history.length >= config.maxEpochs);
  const inOrder = [...due.filter(({ isSeed }) => !isSeed), ...due.filter(({ isSeed }) => isSeed)];
  return remove(
    environments,
    inOrder,
    { status: 'retired', leftAt: step },
    ({ isSeed }, rest) => !isSeed || seedShare(rest) >= config.seedFloor,
  );
}

export const isRotationStep = ({ config, state }: Step) => (state.steps + 1) % config.rotateEvery === 0;
