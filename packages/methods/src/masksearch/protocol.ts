import type { Settings, Task } from '@sparring/core';
import { type Action, firstAction, type Protocol } from '../search';
import { questionText } from '../shared/answer-game';
import type { MasksearchConfig } from './config';
import { itemOf } from './masking';

/** More would cost searches whose results could hardly be shown. */
export const MOST_QUERIES = 10;

function listedIn(body: string): unknown[] {
  try {
    const parsed = JSON.parse(body);
    if (Array.isArray(parsed)) return parsed.map((each) => each?.query ?? each);
    return Array.isArray(parsed?.queries) ? parsed.queries : [parsed?.query ?? body];
  } catch {
    return [body];
  }
}

/** A JSON list of `{query}`, `{"queries": […]}`, or else the text itself. */
export function queriesIn(body: string): string[] {
  const queries = listedIn(body).flatMap((each) => (typeof each === 'string' && each.trim()) || []);
  return [...new Set(queries)].slice(0, MOST_QUERIES);
}

export function readAction(text: string): Action {
  const action = firstAction(text);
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
