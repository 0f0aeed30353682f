import type { Settings, Task } from '@sparring/core';
import { questionText } from '../../shared/answer-game';
import { type Action, firstAction, type Protocol, queriesWritten } from '../../shared/search';
import type { MasksearchConfig } from './config';
import { itemOf } from './masking';

/** More would cost searches whose results could hardly be shown. */
export const MOST_QUERIES = 10;

export const queriesIn = (body: string) => [...new Set(queriesWritten(body))].slice(0, MOST_QUERIES);

export function readAction(text: string, ended: boolean): Action {
  const action = firstAction(text, ended);
  if (action.kind !== 'search') return action;
  const queries = action.queries.flatMap(queriesIn);
  return queries.length > 0 ? { kind: 'search', queries } : { kind: 'invalid' };
}

/** The form that SFT data is written in, which is the one that the prompt describes. */
export const searchTurn = (thought: string, queries: readonly string[]) =>
  `<think>${thought}</think><search>${queries.length === 1 ? queries[0] : JSON.stringify({ queries })}</search>`;

export const answerTurn = (thought: string, answer: string) => `<think>${thought}</think><answer>${answer}</answer>`;

export function taskText({ prompt }: Settings<MasksearchConfig>, task: Task): string {
  return itemOf(task)
    ? prompt('ramp', { paragraph: task.question })
    : prompt('question', { question: questionText(task) });
}

export function protocolOf(settings: Settings<MasksearchConfig>, task: Task, role = 'policy'): Protocol {
  const { config, prompt } = settings;
  const item = itemOf(task);
  return {
    role,
    messages: [{ role: 'user', content: prompt('agent', { task: taskText(settings, task) }), images: task.images }],
    read: readAction,
    reminder: prompt('reminder'),
    maxHits: config.maxHits,
    exclude: item && config.excludeSource ? [item.source] : undefined,
  };
}
