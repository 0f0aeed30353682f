import { type Game, share } from '@sparring/core';
import type { Tally } from '../../shared/building';
import { shares } from '../../shared/charts';
import { meanOf } from '../../shared/search';
import { type Built, buildQuestion, FATES } from './building';
import type { DeepRubricConfig } from './config';
import { treePanels } from './panels';
import { leavesOf, nodesOf } from './tree';

export const treeGame: Game<DeepRubricConfig, Tally, { topic: string }, Built> = {
  play: buildQuestion,
  score: () => [],
  metrics(episodes) {
    const all = episodes.map(({ outcome }) => outcome);
    return {
      ...shares('fate', FATES, all, ({ fate }) => fate),
      nodes: meanOf(all, ({ tree }) => tree && nodesOf(tree).length),
      leaves: meanOf(all, ({ tree }) => tree && leavesOf(tree).length),
      criteria: meanOf(all, ({ task }) => task?.rubric?.length),
      factual_share: share(
        all.flatMap(({ task }) => task?.rubric ?? []),
        ({ type }) => type === 'factual',
      ),
    };
  },
  panels: ({ outcome }) => treePanels(outcome),
};
