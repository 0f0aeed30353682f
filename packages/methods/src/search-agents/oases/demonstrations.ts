import { type Demonstration, type Rng, range, type Settings } from '@sparring/core';
import {
  demonstrationCase,
  demonstrationHits,
  plainTurns,
  type SearchStep,
  searchDemonstrations,
} from '../../shared/search';
import type { OasesConfig } from './config';
import { probePrompt, protocolOf, statesOf } from './protocol';

/** `count` searches, and as many probes of a state that holds the answer. */
export function demonstrations(request: Settings<OasesConfig> & { count: number; rng: Rng }): Demonstration[] {
  const { config, count, rng } = request;
  const probes = range(count).map((i) => {
    const example = demonstrationCase(i, rng);
    const turns = plainTurns(example);
    const steps = example.hops.map(
      ({ query, passage }, t): SearchStep => ({
        generation: '',
        text: turns[t] ?? '',
        action: { kind: 'search', queries: [query] },
        hits: demonstrationHits(passage, config.topK, rng),
      }),
    );
    const state = statesOf({ steps }, config.probeContext).at(-1) ?? '';
    return { role: 'evaluator', ...probePrompt(request, example.task, state), reply: `<eval>${example.answer}</eval>` };
  });
  return [...searchDemonstrations(request, (task) => protocolOf(request, task)), ...probes];
}
