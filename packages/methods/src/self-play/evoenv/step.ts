import {
  type Credit,
  creditGroup,
  episodesOf,
  groupBy,
  type Planning,
  type Problem,
  range,
  type ScoredEpisode,
  type StepView,
} from '@sparring/core';
import { admit, candidatesOf, funnelOf } from './admission';
import { type AuditInput, type AuditOutcome, auditResult } from './audit';
import type { GeneratorInput, GeneratorOutcome } from './candidate';
import type { EvoEnvConfig } from './config';
import { batchSimilarity, nextMeanSimilarity, unpackViews } from './novelty';
import { recordUse, rotate } from './pool';
import type { SolverInput, SolverOutcome } from './solver';
import { type EvoEnvState, exampleSetOf, FUNNEL, type Funnel, hashOf, poolOf } from './state';

type Step = StepView<EvoEnvConfig, EvoEnvState>;

/** Room for every seed that a step can draw, so that the counter does not depend on which episodes came back. */
const SEEDS_PER_STEP = 2 ** 21;

const isRotationStep = ({ config, state }: Step) => (state.steps + 1) % config.rotateEvery === 0;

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

/** GRPO within each group. Calibration and review samples get no credit, so they are not trained. */
export function credit(episodes: ScoredEpisode[], { config }: Step): Credit[] {
  const writing = episodesOf<GeneratorInput, GeneratorOutcome>(episodes, 'generator').flatMap((episode) => {
    const members = episode.outcome.candidates.map(({ generation }) => ({ episode, generation }));
    return creditGroup(`prompt ${episode.index}`, members, 'mean_std', config.generatorWeight);
  });
  const solving = episodesOf<SolverInput, SolverOutcome>(episodes, 'solver').flatMap((episode) =>
    episode.outcome.groups.flatMap(({ answers }, i) => {
      const members = answers.map(({ generation }) => ({ episode, generation }));
      return creditGroup(`problem ${episode.index}.${i}`, members, 'mean_std');
    }),
  );
  return [...writing, ...solving];
}

export function advance(episodes: ScoredEpisode[], view: Step): EvoEnvState {
  const { config, state, step } = view;
  const written = episodesOf<GeneratorInput, GeneratorOutcome>(episodes, 'generator');
  const solved = episodesOf<SolverInput, SolverOutcome>(episodes, 'solver');
  const audited = episodesOf<AuditInput, AuditOutcome>(episodes, 'audit');
  const candidates = candidatesOf(written);

  const admitted = admit(written, state.environments, step, config);
  const grown = recordUse([...state.environments, ...admitted], solved, step, config);
  const batch = batchSimilarity(
    candidates.flatMap(({ vectors }) => (vectors ? [unpackViews(vectors)] : [])),
    config,
  );
  const funnel = funnelOf(candidates, admitted.length, config);
  const passes = candidates.map(({ calibration }) => calibration?.filter(({ score }) => score === 1).length);
  return {
    ...state,
    environments: config.synthesis && isRotationStep(view) ? rotate(grown, step, config) : grown,
    steps: state.steps + 1,
    meanSimilarity: nextMeanSimilarity(state.meanSimilarity, batch, config),
    nextSeed: state.nextSeed + SEEDS_PER_STEP,
    funnel: Object.fromEntries(FUNNEL.map((stage) => [stage, state.funnel[stage] + funnel[stage]])) as Funnel,
    calibrations: state.calibrations.map((count, i) => count + passes.filter((passed) => passed === i).length),
    audit: audited.length > 0 ? audited.map(auditResult) : state.audit,
  };
}
