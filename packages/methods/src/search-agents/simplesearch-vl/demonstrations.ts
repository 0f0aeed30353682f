import { type Demonstration, type Rng, range, type Settings } from '@sparring/core';
import { demonstrationCase, demonstrationHits, demonstrationsOf } from '../../shared/search';
import type { Config } from './config';
import { openingMessages } from './prompts';
import { asResponse, searchText } from './tools';

/** Any day will do: no demonstration depends on it. */
const DATE = '2026-01-01';

/** Text searches and answers, on made-up questions. */
export function demonstrations(request: Settings<Config> & { count: number; rng: Rng }): Demonstration[] {
  const { config, prompt, count, rng } = request;
  return range(count).flatMap((index) => {
    const { task, answer, ...example } = demonstrationCase(index, rng);
    const hops = config.mode === 'direct' ? [] : example.hops;
    const calls = hops.map(({ query }) => JSON.stringify({ name: 'text_search', arguments: { query: [query] } }));
    const turns = [
      ...calls.map((call) => `<thinking>Look.</thinking><tool_call>${call}</tool_call>`),
      `<thinking>Done.</thinking><answer>${answer}</answer>`,
    ];
    const observations = hops.map(({ passage }, i) => {
      const hits = demonstrationHits(passage, config.topK, rng).map((hit) => ({
        ...hit,
        url: `corpus://atlas/${rng.int(1000)}`,
      }));
      return asResponse(searchText(hits, config)) + (i + 1 === config.maxTurns ? `\n${prompt('last_turn')}` : '');
    });
    const protocol = { role: 'policy', messages: openingMessages(request, task, DATE), asMessages: true };
    return demonstrationsOf(protocol, turns, observations);
  });
}
