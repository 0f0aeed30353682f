import { z } from 'zod';
import { detailOf, jsonOf, type Reply, saysTooLong } from '../http/reply';
import { type ChatBody, settingOf } from './chat';

/** Fields that some servers need or honour, and that others refuse by name. */
const NEGOTIABLE = [
  'temperature',
  'top_p',
  'top_k',
  'min_p',
  'repetition_penalty',
  'seed',
  'stop',
  'chat_template_kwargs',
  'reasoning_effort',
  'response_format',
];

/** What servers call a field when they do not use its name. */
const OTHER_NAMES: Record<string, RegExp> = {
  response_format: /\bjson[ _]schema\b|\bstructured outputs?\b/i,
  reasoning_effort: /\b(reasoning|think) (effort|value)\b/i,
  stop: /\bstop_sequences\b/,
};

const UNSUPPORTED =
  /unsupported|n[o']t (be )?(support|permit|allow)|unrecogni[sz]ed|unknown|unexpected|extra_forbidden|deprecated|\bonly\b|both/i;
const BAD_SCHEMA = /invalid schema|schema contains|schema conversion/i;

const locations = z.array(z.object({ loc: z.array(z.unknown()) }));
/** OpenAI's and vLLM's `param`, SGLang's flat form, FastAPI's list of faults, and Mistral's wrapping of that list. */
const blamedSchema = z.union([
  z.object({ error: z.object({ param: z.string() }) }).transform(({ error }) => [error.param]),
  z.object({ param: z.string() }).transform(({ param }) => [param]),
  z
    .union([z.object({ detail: locations }), z.object({ message: z.object({ detail: locations }) })])
    .transform((body) => ('detail' in body ? body : body.message).detail.map(({ loc }) => loc.join('.'))),
]);

/** Where the server points at fields, its prose is not searched: that may quote the prompt, or suggest another field. */
function blamed(reply: Reply): string {
  try {
    return blamedSchema.parse(jsonOf(reply)).join(' ') || detailOf(reply);
  } catch {
    return detailOf(reply);
  }
}

const mentions = (text: string, field: string) =>
  new RegExp(`\\b${field}\\b`).test(text) || Boolean(OTHER_NAMES[field]?.test(text));

/** Whether the caller chose this way of sampling, as opposed to our stating a neutral value. */
const isChosen = (field: string, value: unknown) =>
  field === 'temperature' || (field === 'top_p' && value !== 1) || (field === 'top_k' && value !== -1);

/** What of `body` this reply refuses and the request can do without, in the terms of `chatBody`. */
export function refusedFields(reply: Reply, body: ChatBody): string[] {
  if ((reply.status !== 400 && reply.status !== 422) || saysTooLong(reply.body.toString())) return [];
  const detail = detailOf(reply);
  const unsupported = UNSUPPORTED.test(detail);
  if (unsupported && 'max_tokens' in body && ['max_tokens', 'max_completion_tokens'].every((f) => mentions(detail, f)))
    return ['max_tokens'];
  const blame = blamed(reply);
  const named = NEGOTIABLE.filter((field) => field in body && mentions(blame, field));
  const spare = named.filter((field) => !isChosen(field, body[field]));
  // A chosen value goes last, and stays when it is merely out of range: that is the caller's mistake to hear of.
  if (spare.length === 0) return unsupported ? named.slice(-1) : [];
  const isAboutValue = (field: string) =>
    (field === 'response_format' && BAD_SCHEMA.test(detail)) || (field === 'top_k' && !unsupported);
  return spare.map((field) => (isAboutValue(field) ? settingOf(field, body[field]) : field));
}
