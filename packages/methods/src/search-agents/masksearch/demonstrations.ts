import { type Demonstration, type Rng, range, type Settings } from '@sparring/core';
import {
  demonstrationHits,
  demonstrationsOf,
  drawResident,
  informationBlock,
  residentPassage,
  searchDemonstrations,
} from '../../shared/search';
import type { MasksearchConfig } from './config';
import { maskable, namesAndNumbers, rampTask } from './masking';
import { answerTurn, protocolOf, searchTurn } from './protocol';

/** `count` questions, and half as many RAMP items. */
export function demonstrations(request: Settings<MasksearchConfig> & { count: number; rng: Rng }): Demonstration[] {
  const { config, count, rng } = request;
  const items = range(config.pretrain === 'none' ? 0 : Math.ceil(count / 2)).flatMap(() => {
    const passage = residentPassage(drawResident(rng));
    const { title, text } = passage;
    const blanks = rng.shuffle(maskable(text, title, namesAndNumbers(text))).slice(0, 1 + rng.int(2));
    return demonstrationsOf(
      protocolOf(request, rampTask(text, { title, source: title, blanks })),
      [searchTurn('Look.', [title]), answerTurn('Done.', text)],
      [informationBlock(demonstrationHits(passage, config.topK, rng))],
    );
  });
  return [...searchDemonstrations(request, (task) => protocolOf(request, task)), ...items];
}
