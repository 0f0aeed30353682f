import { type Demonstration, type Hit, type Message, type Rng, range, type Settings, type Task } from '@sparring/core';
import {
  asWritten,
  demonstrationCase,
  demonstrationHits,
  hitLines,
  isWellFormed,
  type Protocol,
  plainTurns,
  type SearchRollout,
  type SearchStep,
  searchDemonstrations,
  searchesOf,
} from '../../shared/search';
import { questionText } from '../../shared/answer-game';
import type { OasesConfig } from './config';

export const prompts = {
  search: `Answer the question below with the help of a search engine. Think inside <think></think> before each action. Then either write <search>your query</search>, after which passages come back inside <result></result>, or give the answer in a few words inside <answer></answer>.

Question: {{question}}`,
  notice: 'No searches are left. Think once more, and answer.\n\n',
  probe_system: `You give short answers. Reply with the answer inside <eval></eval> and nothing else.
"Which planet has the most moons?" gets <eval>Saturn</eval>. "Is the Danube longer than the Rhine?" gets <eval>yes</eval>.`,
  probe: `These are the notes of a search so far.

{{state}}

Answer from the notes, and from what you know where they fall short.
Question: {{question}}`,
  probe_first: 'Answer from what you know.\nQuestion: {{question}}',
  probe_opening: '<think></think>',
};

type Prompting = Pick<Settings<unknown>, 'prompt'>;

const resultBlock = (hits: readonly Hit[]) => `\n\n<result>${hitLines(hits)}</result>\n\n`;

/** There is no reminder: a turn with no valid action ends the rollout. */
export function protocolOf({ prompt }: Prompting, task: Task): Protocol {
  return {
    role: 'policy',
    messages: [{ role: 'user', content: prompt('search', { question: questionText(task) }), images: task.images }],
    observe: (hits, { last }) => resultBlock(hits) + (last ? prompt('notice') : ''),
  };
}

export const keepsFormat = (rollout: SearchRollout) => isWellFormed(rollout, 'result');

/** State 0 is empty, and state t holds all up to result t. The notice is no part of any. */
export function statesOf(rollout: Pick<SearchRollout, 'steps'>, context: OasesConfig['probeContext']): string[] {
  const pieces = searchesOf(rollout).map(
    (step) => (context === 'full' ? asWritten(step) : '') + resultBlock(step.hits ?? []),
  );
  return range(pieces.length + 1).map((t) => pieces.slice(0, t).join('').trim());
}

/** A conversation of its own. An empty `probe_system` leaves the system message out. */
export function probePrompt(
  { prompt }: Prompting,
  task: Task,
  state: string,
): { messages: Message[]; opening: string } {
  const system = prompt('probe_system');
  const content = prompt(state ? 'probe' : 'probe_first', { state, question: questionText(task) });
  return {
    messages: [
      ...(system ? [{ role: 'system' as const, content: system }] : []),
      { role: 'user', content, images: task.images },
    ],
    opening: prompt('probe_opening'),
  };
}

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
