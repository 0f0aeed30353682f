import { type Demonstration, type Rng, range, type Settings } from '@sparring/core';
import {
  demonstrationCase,
  demonstrationHits,
  demonstrationsOf,
  hitLines,
  toolCallText,
  toolResponse,
} from '../../shared/search';
import type { EvalactConfig } from './config';
import { hintFor, promptOf, segmentEnd } from './play';

/** A passage that leads to the next search is rated as of some use, and one that holds the answer as high. */
export function demonstrations(request: Settings<EvalactConfig> & { count: number; rng: Rng }): Demonstration[] {
  const { config, count, rng } = request;
  return range(count).flatMap((index) => {
    const { task, hops, answer } = demonstrationCase(index, rng);
    const exchanges = hops.flatMap(({ query, passage }, i) => {
      const search = `<think>Look.</think>${toolCallText('search', { query })}`;
      const passages = hitLines(demonstrationHits(passage, config.topK, rng));
      if (!config.evaluateAction) return [{ turn: search, reply: segmentEnd(request, passages, i + 1) }];
      const rating = i === hops.length - 1 ? { evaluation: 'Enough', score: 9 } : { evaluation: 'Part', score: 5 };
      return [
        { turn: search, reply: toolResponse(passages) },
        { turn: toolCallText('evaluate', rating), reply: segmentEnd(request, hintFor(request, rating.score), i + 1) },
      ];
    });
    return demonstrationsOf(
      { role: 'policy', messages: promptOf(request, task) },
      [...exchanges.map(({ turn }) => turn), `<think>Done.</think><answer>${answer}</answer>`],
      exchanges.map(({ reply }) => reply),
    );
  });
}
