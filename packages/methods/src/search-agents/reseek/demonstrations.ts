import type { Demonstration, Rng, Settings } from '@sparring/core';
import { type Case, plainTurns, searchDemonstrations } from '../../shared/search';
import type { ReseekConfig } from './config';
import { protocolOf } from './play';

/** Only the last passage holds the answer, so the targets of the others are No. */
function judgingTurns(example: Case): string[] {
  const verdictBefore = (turn: number) => `<judge>${turn === example.hops.length ? 'Yes' : 'No'}</judge>`;
  return plainTurns(example).map((text, turn) => (turn === 0 ? text : verdictBefore(turn) + text));
}

export function demonstrations(request: Settings<ReseekConfig> & { count: number; rng: Rng }): Demonstration[] {
  const turns = request.config.verdicts === 'policy' ? judgingTurns : plainTurns;
  return searchDemonstrations(request, (task) => protocolOf(request, task), turns);
}
