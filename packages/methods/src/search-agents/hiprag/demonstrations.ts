import type { Demonstration, Rng, Settings } from '@sparring/core';
import { type Case, searchDemonstrations } from '../../shared/search';
import type { HipragConfig } from './config';
import { protocolOf } from './play';

/** A search step for each hop, and one step without a search that sums up. */
function steppedTurns({ hops, answer }: Case): string[] {
  const rest = [
    ...hops.map(({ query }) => `Look.</reasoning><search>${query}</search>`),
    `So.</reasoning><conclusion>${answer}</conclusion></step></think><answer>${answer}</answer>`,
  ];
  return rest.map((text, i) => (i === 0 ? text : `${hops[i - 1]?.found}</conclusion></step><step><reasoning>${text}`));
}

export function demonstrations(request: Settings<HipragConfig> & { count: number; rng: Rng }): Demonstration[] {
  return searchDemonstrations(request, (task) => protocolOf(request, task), steppedTurns);
}
