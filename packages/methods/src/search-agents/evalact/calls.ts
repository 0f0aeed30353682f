import { queriesOf, type Reply } from '@sparring/core';
import { z } from 'zod';
import { actsOf } from '../../shared/search/tool-turns';

/** The rules of the format gate. Breaking one of the last three leaves the turn playable. */
export const FAULTS = {
  no_action: 'The turn holds no complete tool call or answer.',
  bad_json: 'A tool call must be a JSON object with "name" and "arguments".',
  unknown_tool: 'There is no tool of that name.',
  empty_query: 'A search needs a "query".',
  bad_score: 'An evaluation needs a "score" from 0 to 10.',
  stray_evaluate: 'Only the passages of a search can be evaluated, and only once.',
  unevaluated: 'A search must be evaluated before anything else.',
  no_think: 'A search or an answer must follow a thought.',
  repaired: 'A call or an answer could be read only after repair.',
  free_text: 'Text stands outside the tags.',
};
export type Fault = keyof typeof FAULTS;
export const PARSE_FAULTS: Fault[] = ['no_action', 'bad_json', 'unknown_tool', 'empty_query', 'bad_score'];

export type Call =
  | { kind: 'search'; query: string }
  | { kind: 'evaluate'; assessment: string; score: number }
  | { kind: 'answer'; answer: string }
  | { kind: 'fault'; fault: Fault };

const score = z
  .union([
    z.number(),
    z
      .string()
      .trim()
      .regex(/^\d+(\.\d+)?( ?\/ ?10)?$/)
      .transform((text) => Number.parseFloat(text)),
  ])
  .pipe(z.number().min(0).max(10));

export function readCall(reply: Reply, evaluates: boolean): Call {
  const failed = (fault: Fault): Call => ({ kind: 'fault', fault });
  const [first] = actsOf(reply);
  if (!first) return failed('no_action');
  if (first.kind === 'answer') return { kind: 'answer', answer: first.content };
  const { call } = first;
  if (!call) return failed('bad_json');
  const name = call.name.toLowerCase();
  const [query] = queriesOf(call.arguments);
  if (name === 'search') return query ? { kind: 'search', query } : failed('empty_query');
  if (name !== 'evaluate' || !evaluates) return failed('unknown_tool');
  const { evaluation } = call.arguments;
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

/** A thought is optional before a rating, and required before anything else. */
export function layoutFault(reply: Reply, { kind }: Call): Fault | undefined {
  const [act] = actsOf(reply);
  if (!act) return 'no_action';
  if ((reply.visible.slice(0, act.span[0]) + reply.visible.slice(act.span[1])).trim()) return 'free_text';
  if (!reply.thoughtFirst && kind !== 'evaluate') return 'no_think';
  return act.strict ? undefined : 'repaired';
}
