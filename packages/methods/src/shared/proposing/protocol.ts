import { findTags, findToolCalls, queriesOf, replyOf, type Settings, type Span } from '@sparring/core';
import { type Action, actionTags, hitLines, type Protocol, type SearchRollout, toolCallText } from '../search';
import type { ProposingConfig } from './config';

const MOST_QUERIES = 5;

export const CALL_PROMPTS = {
  json_calls:
    'Begin every turn by thinking inside <think></think>. To search, end the turn with <tool_call>{"name": "search", "arguments": {"query_list": ["a query"]}}</tool_call>. Passages come back inside <tool_response></tool_response>.',
  tag_calls:
    'Begin every turn by thinking inside <think></think>. To search, end the turn with <search>a query</search>. Passages come back inside <information></information>.',
  bad_call: '\nThat turn held neither a search that can be run nor a final answer.\n',
};

const callTag = ({ calls }: Pick<ProposingConfig, 'calls'>) => (calls === 'json' ? 'tool_call' : 'search');

export function callText(config: Pick<ProposingConfig, 'calls'>, query: string): string {
  return config.calls === 'json' ? toolCallText('search', { query_list: [query] }) : `<search>${query}</search>`;
}

export interface Part {
  role: string;
  /** The name of its prompt, which has a `{{tools}}` slot. */
  prompt: string;
  /** The tags of its final turn, which may come in any order. */
  tags: string[];
}

/** The first call of a visible reply. It has no queries if it cannot be run. */
export function firstCall(
  { calls }: Pick<ProposingConfig, 'calls'>,
  text: string,
): { queries: string[]; span: Span; strict: boolean } | undefined {
  if (calls === 'tags') {
    const [tag] = findTags(text, ['search']);
    return tag && { ...tag, queries: tag.content ? [tag.content] : [] };
  }
  const [written] = findToolCalls(text);
  const call = written?.call;
  return written && { ...written, queries: call?.name.toLowerCase() === 'search' ? queriesOf(call.arguments) : [] };
}

/** A reply up to where it has closed all these tags. A stop string would do this, if their order were known. */
function untilComplete(text: string, tags: readonly string[]): string {
  const ends = tags.map((tag) => findTags(text, [tag])[0]?.span[1] ?? text.length);
  return text.slice(0, Math.max(...ends));
}

export function readTurn(
  config: Pick<ProposingConfig, 'calls'>,
  visible: string,
  tags = ['answer'],
  ended = false,
): Action {
  const text = untilComplete(visible, tags);
  const call = firstCall(config, text);
  if (call)
    return call.queries[0] ? { kind: 'search', queries: call.queries.slice(0, MOST_QUERIES) } : { kind: 'invalid' };
  // An answer that is left open ends where the next tag begins.
  const open = findTags(text, tags, { unclosed: ended }).findLast(({ tag }) => tag === 'answer');
  const answer =
    findTags(text, ['answer']).at(-1) ?? actionTags(text.slice(0, open?.span[1] ?? 0), ['answer'], ended).at(-1);
  return answer ? { kind: 'answer', answer: answer.content } : { kind: 'invalid' };
}

/** The last of a tag in the model's visible replies; empty if there is none. It may be left open, but not cut off. */
export function lastWritten({ steps }: Pick<SearchRollout, 'steps'>, { tags }: Part, tag: string): string {
  const written = steps.flatMap((step) => {
    const { visible, truncated } = replyOf(step);
    const text = untilComplete(visible, tags);
    const closed = findTags(text, [tag]);
    const mayBeOpen = closed.length === 0 && !truncated && step.action.kind === 'answer';
    return mayBeOpen ? findTags(text, tags, { unclosed: true }).filter((each) => each.tag === tag) : closed;
  });
  return written.at(-1)?.content ?? '';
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
    // Of several tags any may come last, so none of them can stop the turn.
    stop: [callTag(config), ...(part.tags.length === 1 ? part.tags : [])].map((tag) => `</${tag}>`),
    read: (text, ended) => readTurn(config, text, part.tags, ended),
    reminder: prompt('bad_call'),
    ...(json && { asMessages: true, observe: (hits) => `<tool_response>\n${hitLines(hits)}\n</tool_response>` }),
  };
}
