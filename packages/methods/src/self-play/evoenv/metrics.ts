import { episodesOf, type Metrics, mean, type ScoredEpisode, type StepView, share, sum } from '@sparring/core';
import { candidatesOf, FUNNEL, funnelOf } from './admission';
import { answersOf, crashesOf, passRateOf, type SolverInput, type SolverOutcome } from './answers';
import type { GeneratorInput, GeneratorOutcome } from './candidate';
import type { EvoEnvConfig } from './config';
import { noveltyWeight, similarity } from './novelty';
import { poolOf, seedShare } from './pool';
import type { EvoEnvState } from './state';
import { prototypesOf } from './tags';

type After = StepView<EvoEnvConfig, EvoEnvState> & { nextState: EvoEnvState };

function generatorMetrics(scored: ScoredEpisode[], { config, state, nextState }: After): Metrics {
  const episodes = episodesOf<GeneratorInput, GeneratorOutcome>(scored, 'generator');
  const candidates = candidatesOf(episodes);
  const funnel = funnelOf(candidates, nextState.funnel.admitted - state.funnel.admitted, config);
  const sources = candidates.flatMap(({ source }) => source ?? []);
  const term = (name: string) =>
    mean(
      episodes.flatMap(({ rewards }) =>
        rewards.flatMap((r) => (r.name === name && r.value !== null ? [r.value * r.weight] : [])),
      ),
    );
  const shares = FUNNEL.slice(1).map((stage) => [
    `funnel/${stage}`,
    funnel.written > 0 ? funnel[stage] / funnel.written : null,
  ]);
  return {
    ...Object.fromEntries(shares),
    'generator/valid': funnel.written > 0 ? funnel.L5 / funnel.written : null,
    'generator/distinct': sources.length > 0 ? new Set(sources).size / sources.length : null,
    'generator/quality': term('quality'),
    'generator/novelty': term('novelty'),
    'generator/pass_rate': mean(candidates.flatMap(({ passRate }) => passRate ?? [])),
    'generator/similarity': mean(
      candidates.flatMap(({ neighbours }) => (neighbours ? similarity(neighbours, config) : [])),
    ),
    'review/cut_off': share(
      candidates.flatMap(({ reviews = [] }) => reviews),
      ({ verdict }) => verdict === 'cut_off',
    ),
    'novelty/batch_similarity': nextState.meanSimilarity,
    'novelty/weight': noveltyWeight(state.meanSimilarity, config),
  };
}

export function stepMetrics(scored: ScoredEpisode[], view: After): Metrics {
  const { environments, funnel } = view.nextState;
  const solved = episodesOf<SolverInput, SolverOutcome>(scored, 'solver');
  const pool = poolOf(environments);
  const withStatus = (wanted: string) => environments.filter(({ status }) => status === wanted).length;
  return {
    ...(view.config.synthesis && generatorMetrics(scored, view)),
    'solver/pass_rate': passRateOf(solved.flatMap(answersOf)),
    'pool/size': pool.length,
    'pool/seed_share': seedShare(pool),
    'pool/accepted': funnel.admitted,
    'pool/retired': withStatus('retired'),
    'pool/quarantined': withStatus('quarantined'),
    'pool/crashes': sum(solved.map(crashesOf)),
    'pool/prototypes': prototypesOf(environments, view.config.prototypeOverlap).length,
  };
}
