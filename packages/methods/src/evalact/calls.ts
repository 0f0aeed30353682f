import { findTags } from '@sparring/core';
import { z } from 'zod';
import { blocksOf } from '../search';

/** The rules of the format gate. Breaking one of the last two leaves the turn playable. */
export const FAULTS = {
  no_action: 'The turn holds no complete tool call or answer.',
  bad_json: 'A tool call must be a JSON object with "name" and "arguments".',
  unknown_tool: 'There is no tool of that name.',
  empty_query: 'A search needs a "query".',
  bad_score: 'An evaluation needs a "score" from 0 to 10.',
  stray_evaluate: 'Only the passages of a search can be evaluated, and only once.',
  unevaluated: 'A search must be evaluated before anything else.',
  no_think: 'A search or an answer must follow one think block.',
  free_text: 'Text stands outside the tags.',
};
export type Fault = keyof typeof FAULTS;
export const PARSE_FAULTS: Fault[] = ['no_action', 'bad_json', 'unknown_tool', 'empty_query', 'bad_score'];

export type Call =
  | { kind: 'search'; query: string }
  | { kind: 'evaluate'; assessment: string; score: number }
  | { kind: 'answer'; answer: string }
  | { kind: 'fault'; fault: Fault };

const toolCall = z.object({ name: z.string(), arguments: z.record(z.string(), z.unknown()) });
const score = z
  .union([
    z.number(),
    z
      .string()
      .trim()
      .regex(/^\d+(\.\d+)?$/)
      .transform(Number),
  ])
  .pipe(z.number().min(0).max(10));

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

export function readCall(text: string, evaluates: boolean): Call {
  const failed = (fault: Fault): Call => ({ kind: 'fault', fault });
  const [first] = findTags(text, ['tool_call', 'answer']);
  if (!first) return failed('no_action');
  if (first.tag === 'answer') return { kind: 'answer', answer: first.content };
  const call = toolCall.safeParse(parsed(first.content)).data;
  if (!call) return failed('bad_json');
  const { query, evaluation } = call.arguments;
  if (call.name === 'search')
    return typeof query === 'string' && query.trim() ? { kind: 'search', query: query.trim() } : failed('empty_query');
  if (call.name !== 'evaluate' || !evaluates) return failed('unknown_tool');
  const given = score.safeParse(call.arguments.score).data;
  if (given === undefined) return failed('bad_score');
  return { kind: 'evaluate', assessment: typeof evaluation === 'string' ? evaluation : '', score: given };
}

/** Why a call cannot be carried out. `owed` says that a search awaits its rating. */
export function orderFault(call: Call, owed: boolean): Fault | undefined {
  if (call.kind === 'fault') return call.fault;
  if (call.kind === 'evaluate') return owed ? undefined : 'stray_evaluate';
  return owed ? 'unevaluated' : undefined;
}

/** A think block is optional before a rating, and required before anything else. */
export function layoutFault(text: string, { kind }: Call): Fault | undefined {
  const blocks = blocksOf(text, ['think', 'tool_call', 'tool_response', 'answer']);
  if (!blocks || blocks.includes('tool_response')) return 'free_text';
  return blocks.length === 2 || (kind === 'evaluate' && blocks.length === 1) ? undefined : 'no_think';
}
