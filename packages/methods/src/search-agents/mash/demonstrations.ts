import { type Demonstration, type Rng, range, type Settings } from '@sparring/core';
import { demonstrationCase, demonstrationHits, demonstrationsOf } from '../../shared/search';
import { hasTool, type MashConfig } from './config';
import { helpTag, helpText, oracleHits } from './help';
import { openingOf } from './play';
import { messagesOf } from './prompts';

/** The tags alone, on made-up people. */
export function demonstrations(request: Settings<MashConfig> & { count: number; rng: Rng }): Demonstration[] {
  const { config, count, rng } = request;
  const [tag, oracle] = [helpTag(config), config.helpSource === 'oracle'];
  return range(count).flatMap((index) => {
    const { task, answer, hops: all } = demonstrationCase(index, rng);
    const hops = hasTool(config) ? all.slice(0, oracle ? 1 : undefined) : [];
    const refuses = !hasTool(config) && config.approach !== 'no_search' && index % 2 === 0;
    const thought = openingOf(config) ? '' : '<think>So.</think>';
    return demonstrationsOf(
      { role: 'policy', messages: messagesOf(request, task) },
      [
        ...hops.map(({ query }) => `${thought}<${tag}>${query}</${tag}>`),
        `${thought}<answer>${refuses ? config.refusals[0] : answer}</answer>`,
      ],
      hops.map(({ passage }) =>
        helpText(oracle ? oracleHits(task) : demonstrationHits(passage, config.topK, rng), config),
      ),
    );
  });
}
