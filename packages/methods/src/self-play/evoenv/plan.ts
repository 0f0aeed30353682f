import { groupBy, type Planning, type Problem, range } from '@sparring/core';
import type { SolverInput } from './answers';
import type { GeneratorInput } from './candidate';
import type { EvoEnvConfig } from './config';
import { exampleSetOf, hashOf, isRotationStep, poolOf } from './pool';
import type { EvoEnvState } from './state';

export function plan(planning: Planning<EvoEnvConfig, EvoEnvState>): Problem[] {
  const { config, state, rng, batchSize } = planning;
  let seed = state.nextSeed;
  const draw = () => ({ seed: seed++, difficulty: rng.int(config.maxDifficulty + 1) });

  const exampleSet = exampleSetOf(state.environments).map(({ id }) => id);
  const writing = range(config.synthesis ? config.generatorPrompts : 0).map((): Problem<GeneratorInput> => {
    const examples = rng.shuffle(exampleSet).slice(0, config.examples);
    const input = { examples, calibration: range(config.calibrationInstances).map(draw) };
    return {
      game: 'generator',
      key: `write:${examples.join('+')}`,
      title: `Write an environment after ${examples.join(', ')}`,
      input,
    };
  });

  const pool = poolOf(state.environments);
  const drawn = groupBy(range(batchSize), () => rng.pick(pool));
  const solving = [...drawn].map(
    ([{ id }, groups]): Problem<SolverInput> => ({
      game: 'solver',
      key: id,
      title: `Solve ${id}`,
      input: { environment: id, draws: groups.map(draw) },
    }),
  );

  const audited = state.steps === 0 || isRotationStep(planning) ? config.audit : [];
  const auditing = audited.map((input, i) => ({
    game: 'audit',
    key: `audit:${hashOf(input.source)}`,
    title: `Review labelled environment ${i + 1}`,
    input,
  }));
  return [...writing, ...solving, ...auditing];
}
