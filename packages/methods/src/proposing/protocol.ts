import type { Settings } from '@sparring/core';
import { findTags } from '@sparring/core';
import { lastJsonObject } from '@sparring/graders';
import { z } from 'zod';
import { type Action, hitLines, type Protocol, type SearchRollout, toolCallText } from '../search';
import type { ProposingConfig } from './config';

const MOST_QUERIES = 5;

export const CALL_PROMPTS = {
  json_calls:
    'Begin every turn by thinking inside <think></think>. To search, end the turn with <tool_call>{"name": "search", "arguments": {"query_list": ["a query"]}}</tool_call>. Passages come back inside <tool_response></tool_response>.',
  tag_calls:
    'Begin every turn by thinking inside <think></think>. To search, end the turn with <search>a query</search>. Passages come back inside <information></information>.',
  bad_call: '\nThat turn held neither a search that can be run nor a final answer.\n',
};

const searchCall = z.object({
  name: z.literal('search'),
  arguments: z.object({ query_list: z.array(z.string().trim().min(1)).min(1) }),
});

export const callTag = ({ calls }: Pick<ProposingConfig, 'calls'>) => (calls === 'json' ? 'tool_call' : 'search');

export function callText(config: Pick<ProposingConfig, 'calls'>, query: string): string {
  return config.calls === 'json' ? toolCallText('search', { query_list: [query] }) : `<search>${query}</search>`;
}

export function readTurn(config: Pick<ProposingConfig, 'calls'>, text: string): Action {
  const [call] = findTags(text, [callTag(config)]);
  if (call) {
    const queries =
      config.calls === 'json'
        ? searchCall.safeParse(lastJsonObject(call.content)).data?.arguments.query_list
        : [call.content];
    return queries?.[0] ? { kind: 'search', queries: queries.slice(0, MOST_QUERIES) } : { kind: 'invalid' };
  }
  const answer = findTags(text, ['answer']).at(-1);
  return answer ? { kind: 'answer', answer: answer.content } : { kind: 'invalid' };
}

/** The last of a tag in what the model itself wrote; empty if there is none. */
export function lastWritten({ steps }: Pick<SearchRollout, 'steps'>, tag: string): string {
  return steps.flatMap(({ text }) => findTags(text, [tag])).at(-1)?.content ?? '';
}

export interface Part {
  role: string;
  /** The name of its prompt, which has a `{{tools}}` slot. */
  prompt: string;
  /** The tag that ends its final turn. */
  lastTag: string;
}

export function protocolOf(
  { config, prompt }: Settings<ProposingConfig>,
  part: Part,
  values: Record<string, string | number>,
): Protocol {
  const json = config.calls === 'json';
  const content = prompt(part.prompt, { ...values, tools: prompt(json ? 'json_calls' : 'tag_calls') });
  return {
    role: part.role,
    messages: [{ role: 'user', content }],
    stop: [`</${callTag(config)}>`, `</${part.lastTag}>`],
    read: (text) => readTurn(config, text),
    reminder: prompt('bad_call'),
    ...(json && { asMessages: true, observe: (hits) => `<tool_response>\n${hitLines(hits)}\n</tool_response>` }),
  };
}
