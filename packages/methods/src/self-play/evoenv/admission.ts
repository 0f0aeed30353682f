import { totalReward } from '@sparring/core';
import { type Candidate, closedGate, type GeneratorEpisode, levelOf } from './candidate';
import type { EvoEnvConfig } from './config';
import { type Embedded, nearest, similarity, unpackViews } from './novelty';
import { hashOf } from './pool';
import type { Environment, Funnel } from './state';
import { tagsOf } from './tags';

export const FUNNEL = ['written', 'L1', 'L2', 'L3', 'L4', 'L5', 'calibrated', 'novel', 'reviewed', 'admitted'] as const;

export const candidatesOf = (episodes: readonly GeneratorEpisode[]) =>
  episodes.flatMap(({ outcome }) => outcome.candidates);

/** The candidates that passed every gate, best reward first, less those too like one admitted just before. */
export function admit(
  episodes: readonly GeneratorEpisode[],
  known: readonly Environment[],
  step: number,
  config: EvoEnvConfig,
): Environment[] {
  const ranked = episodes
    .flatMap(({ outcome, problem, rewards }) =>
      outcome.candidates
        .filter((candidate) => closedGate(candidate, config) === null)
        .map((candidate) => ({
          candidate,
          parents: problem.input.examples,
          reward: totalReward(rewards, candidate.generation) ?? 0,
        })),
    )
    .sort((a, b) => b.reward - a.reward);
  const hashes = new Set(known.map(({ hash }) => hash));
  const admitted: Environment[] = [];
  const batch: Embedded[] = [];
  for (const { candidate, parents } of ranked) {
    const { source, vectors, validation, passRate = null, reviews = [] } = candidate;
    if (source === null || !vectors || !validation?.description) continue;
    const hash = hashOf(source);
    const own = { id: `step${step}_${hash.slice(0, 8)}`, vectors: unpackViews(vectors) };
    if (hashes.has(hash)) continue;
    if (batch.length > 0 && similarity(nearest(own.vectors, batch), config) >= config.similarityGate) continue;
    hashes.add(hash);
    batch.push(own);
    admitted.push({
      id: own.id,
      source,
      hash,
      template: validation.description.template,
      isSeed: false,
      step,
      parents,
      passRate,
      verdicts: reviews.map(({ verdict }) => verdict),
      vectors,
      tags: tagsOf(validation.description),
      status: 'active',
      history: [],
    });
  }
  return admitted;
}

/** How many got past each layer and gate. Candidates lost to an outage are left out. */
export function funnelOf(candidates: readonly Candidate[], admitted: number, config: EvoEnvConfig): Funnel {
  const judged = candidates.filter(({ outage }) => outage === undefined);
  const atLevel = (level: number) => judged.filter((candidate) => levelOf(candidate) >= level).length;
  const stoppedAt = (gate: string) => judged.filter((candidate) => closedGate(candidate, config) === gate).length;
  const calibrated = atLevel(5) - stoppedAt('calibration');
  const novel = calibrated - stoppedAt('novelty');
  const levels = { L1: atLevel(1), L2: atLevel(2), L3: atLevel(3), L4: atLevel(4), L5: atLevel(5) };
  return {
    written: judged.length,
    ...levels,
    calibrated,
    novel,
    reviewed: novel - stoppedAt('review') - stoppedAt('cut_review'),
    admitted,
  };
}
