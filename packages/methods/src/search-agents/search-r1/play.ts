import { type Context, type Demonstration, type Hit, type Rng, range, type Settings, type Task } from '@sparring/core';
import {
  demonstrationHits,
  demonstrationsOf,
  drawCase,
  hitLines,
  type Protocol,
  plainProtocol,
  playQuestion,
  retrieve,
  SEARCH_PROMPTS,
  type SearchOutcome,
  searchDemonstrations,
} from '../../shared/search';
import { type AnswerInput, questionText } from '../../shared/answer-game';
import type { SearchR1Config } from './config';

export const prompts = {
  ...SEARCH_PROMPTS,
  direct: 'Answer the question in a few words inside <answer></answer>, with no explanation.\n\nQuestion: {{question}}',
  cot: 'Think the question through inside <think></think>, then answer it in a few words inside <answer></answer>.\n\nQuestion: {{question}}',
  rag_once:
    'Use the passages to answer the question in a few words inside <answer></answer>.\n\n{{passages}}\n\nQuestion: {{question}}',
};

export type Outcome = SearchOutcome & { /** What one-shot RAG was shown. */ given?: Hit[] };

function baselineProtocol({ config, prompt }: Settings<SearchR1Config>, task: Task, given: readonly Hit[]): Protocol {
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

export function demonstrations(request: Settings<SearchR1Config> & { count: number; rng: Rng }): Demonstration[] {
  const { config, count, rng } = request;
  if (config.mode === 'agent') return searchDemonstrations(request, (task) => plainProtocol(request, task));
  return range(count).flatMap(() => {
    const { task, answer, hops } = drawCase(rng);
    const given = hops.flatMap(({ passage }) => demonstrationHits(passage, config.topK, rng));
    const reply = `${config.mode === 'cot' ? 'Recall.</think><answer>' : ''}${answer}</answer>`;
    return demonstrationsOf(baselineProtocol(request, task, given), [reply], []);
  });
}
