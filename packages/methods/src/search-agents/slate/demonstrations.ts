import type { Method } from '@sparring/core';
import { type Case, plainProtocol, searchDemonstrations } from '../../shared/search';
import type { SlateConfig } from './config';

/** Thoughts that name their subject, as the thinking rubric asks. */
function turnsFor({ hops, answer }: Case): string[] {
  return [
    ...hops.map(({ query }) => `<think>Find ${query}.</think><search>${query}</search>`),
    `<think>Found ${answer}.</think><answer>${answer}</answer>`,
  ];
}

export const demonstrations: Method<SlateConfig, null>['demonstrations'] = async (request) =>
  searchDemonstrations(request, (task) => plainProtocol(request, task), turnsFor);
