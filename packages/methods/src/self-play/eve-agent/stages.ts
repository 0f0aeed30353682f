import { createRng, type Passage, type Planning, type Problem, range, type Stage } from '@sparring/core';
import { phasesOf } from '../../shared/proposing';
import type { EveConfig } from './config';
import { type EveState, shardPosition } from './state';

export function stagesOf(config: EveConfig, steps: number): Stage[] {
  return range(config.rounds).flatMap((i) => {
    const name = `clusters ${i + 1}`;
    const clustering: Stage[] = config.selector === 'bandit' ? [{ kind: 'build', name, steps: 1 }] : [];
    return [...clustering, ...phasesOf(config, ['proposer', 'solver'], i + 1, steps)];
  });
}

export async function planClusters({ config, data }: Planning<EveConfig, EveState>, round: number): Promise<Problem[]> {
  const corpus = data<Passage>('corpus');
  // The same passages in every round, so that their counts of uses carry over.
  const { int } = createRng('selector');
  const positions = [...new Set(range(config.selectorPassages).map(() => shardPosition(0, corpus.size, int)))];
  const passages = (await corpus.rows(positions)).map(({ row: { title, text } }, i) => ({
    title,
    text,
    position: positions[i],
  }));
  const count = config.clusters + Math.floor(config.clusterGrowth * (round - 1));
  return [
    {
      game: 'cluster',
      key: 'clusters',
      title: `${passages.length} passages in ${count} clusters`,
      input: { count, passages },
    },
  ];
}
