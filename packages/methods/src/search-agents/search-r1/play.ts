import type { Context, Hit, Settings, Task } from '@sparring/core';
import { type AnswerInput, questionText } from '../../shared/answer-game';
import {
  hitLines,
  type Protocol,
  plainProtocol,
  playQuestion,
  retrieve,
  type SearchOutcome,
} from '../../shared/search';
import type { SearchR1Config } from './config';

export type Outcome = SearchOutcome & { /** What one-shot RAG was shown. */ given?: Hit[] };

export function baselineProtocol(
  { config, prompt }: Settings<SearchR1Config>,
  task: Task,
  given: readonly Hit[],
): Protocol {
  const content = prompt(config.mode, { question: questionText(task), passages: hitLines(given) });
  return {
    role: 'policy',
    messages: [{ role: 'user', content, images: task.images }],
    opening: config.mode === 'cot' ? '<think>' : '<answer>',
  };
}

export async function play(ctx: Context<SearchR1Config, null>, input: AnswerInput): Promise<Outcome> {
  const { config } = ctx;
  if (config.mode === 'agent') return playQuestion(ctx, input, plainProtocol(ctx, input.task));
  const { topK, observationTokens: maxTokens } = config;
  const found =
    config.mode === 'rag_once' &&
    (await retrieve(ctx, { id: 'search', role: 'policy', queries: [input.task.question], topK, maxTokens }));
  // There is no generation yet that a status could be put on, so the whole episode counts as failed.
  if (found && !found.ok) throw new Error(`The search failed: ${found.error}`);
  const given = found ? found.value : undefined;
  const oneTurn = { ...ctx, config: { ...config, maxTurns: 0 } };
  return { ...(await playQuestion(oneTurn, input, baselineProtocol(ctx, input.task, given ?? []))), given };
}
