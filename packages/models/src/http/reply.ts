import type { z } from 'zod';

export interface Reply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
}

export function header(reply: Reply, name: string): string | undefined {
  const value = reply.headers[name];
  return Array.isArray(value) ? value[0] : value;
}

export function jsonOf(reply: Reply): unknown {
  try {
    return JSON.parse(reply.body.toString());
  } catch {
    throw new Error('the reply is not JSON');
  }
}

export function shaped<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const field = result.error.issues[0]?.path.join('.');
  throw new Error(field ? `the reply has no valid "${field}"` : 'the reply has the wrong shape');
}

/** The server's own words, from any of the error shapes in use: FastAPI's, OpenAI's, SGLang's or plain text. */
export function detailOf(reply: Reply): string {
  const text = reply.body.toString();
  try {
    const body = JSON.parse(text);
    const detail = body.detail ?? body.error?.message ?? body.error ?? body.message ?? body;
    return typeof detail === 'string' ? detail : JSON.stringify(detail);
  } catch {
    return /^\s*</.test(text) ? 'a web page, not an API reply' : text;
  }
}

const TOO_LONG = [
  /context[ _](length|size|window)|maximum (allowed|model|sequence) length|max_model_len/i,
  /(prompt|input|sequence) is too long/i,
  // llama.cpp, whose embedder takes no text that is longer than one batch.
  /too large to process/,
  // Text Embeddings Inference.
  /must have less than \d+ (tokens|characters)/,
];

export function saysTooLong(text: string): boolean {
  return TOO_LONG.some((wording) => wording.test(text));
}

/** `Retry-After` holds seconds or a date. */
export function retryAfterMs(reply: Reply, now = Date.now()): number {
  const value = header(reply, 'retry-after') ?? '';
  const wait = Number.isNaN(Number(value)) ? Date.parse(value) - now : Number(value) * 1000;
  return Math.max(0, wait || 0);
}
