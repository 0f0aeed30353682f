import { detailOf, type Reply } from '../http/reply';

export interface TokenLimit {
  /** `Infinity` leaves it to the server, which gives what the prompt has left of its context. */
  maxTokens: number;
  /** It holds for every prompt. */
  ofModel: boolean;
}

const MODEL_LIMIT = [
  // OpenAI and SGLang.
  /supports at most (\d+) completion tokens/,
  // vLLM.
  /tokens=\d+ cannot be greater than max_model_len=(?:max_total_tokens=)?(\d+)/,
  // Gateways that state the range of the field.
  /\bmax_(?:completion_)?tokens\b.{0,100}?(?:<=|less than or equal to|\[1,) ?`?(\d+)/,
];
const CONTEXT = [/maximum context length (?:is|of) (\d+)/];
const PROMPT = [
  // OpenAI and older vLLM.
  /(\d+) in the messages/,
  // vLLM.
  /(?:request has|prompt contains) (\d+) input tokens/,
  // SGLang.
  /(\d+) tokens from the input/,
];
/** Newer vLLM stops counting once the prompt and the limit together are too long. */
const PROMPT_UNCOUNTED = /requested [1-9]\d* output tokens and your prompt contains (at least \d+|\d+ characters)/;

const numberIn = (text: string, wordings: RegExp[]) =>
  Number(wordings.map((wording) => wording.exec(text)?.[1]).find(Boolean));

/** A limit to ask again with, when the reply refuses `asked` as too large and the prompt itself may fit. */
export function lowerLimit(reply: Reply, asked: number): TokenLimit | undefined {
  if ((reply.status !== 400 && reply.status !== 422) || asked === Infinity) return undefined;
  const detail = detailOf(reply);
  if (PROMPT_UNCOUNTED.test(detail)) return { maxTokens: Infinity, ofModel: false };
  const limits = [
    // One short of the context, since some servers refuse a total that equals it.
    { maxTokens: numberIn(detail, CONTEXT) - numberIn(detail, PROMPT) - 1, ofModel: false },
    { maxTokens: numberIn(detail, MODEL_LIMIT), ofModel: true },
  ];
  return limits.find(({ maxTokens }) => maxTokens >= 1 && maxTokens < asked);
}
