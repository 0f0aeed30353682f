import { type Hit, type Message, range, type Settings, type Task } from '@sparring/core';
import { questionText } from '../../shared/answer-game';
import { asWritten, hitLines, isWellFormed, type Protocol, type SearchRollout, searchesOf } from '../../shared/search';
import type { OasesConfig } from './config';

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
