import { type Attempt, fitJson, jsonObjects, type Message, messageOf } from '@sparring/core';
import type { z } from 'zod';
import { visibleReply } from '../extract/reply';
import { clip } from '../grades';
import { fencedTexts } from './fence';

export interface JudgeQuestion<Verdict> {
  /** `attempt` counts from 0. Retries of the connection and rate limits are this function's business. */
  chat(messages: Message[], attempt: number): Promise<{ text: string; stop: 'stop' | 'length' }>;
  messages: Message[];
  schema: z.ZodType<Verdict>;
  /** How many replies to ask for at most: 3 by default. */
  attempts?: number;
  cache?: { get(): Promise<string | undefined>; set(reply: string): Promise<void> };
}

export type JudgeAnswer<Verdict> = Attempt<Verdict> & { replies: string[]; cached: boolean };

/** Letters and digits alone, so that a quotation is known whatever became of its spacing and escapes. */
const skeleton = (text: string) => text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '');

function readVerdict<Verdict>(reply: string, schema: z.ZodType<Verdict>, graded: string[]): Attempt<Verdict> {
  const text = /^\s*\{/.test(reply) ? reply : visibleReply(reply);
  const objects = jsonObjects(text);
  // A reply that is one object and nothing else quotes nobody. Refusing it would let a graded text void its own verdict.
  const alone = text.replace(/^\s*```\w*|```\s*$/g, '').trim() === objects[0]?.source;
  const isQuoted = (source: string) => graded.some((data) => data.includes(skeleton(source)));
  const own = alone ? objects[0] : objects.findLast(({ source }) => skeleton(source) && !isQuoted(source));
  if (!own) return { ok: false, error: `it holds no JSON object${objects.length > 0 ? ' of its own' : ''}` };
  if (own.value === undefined) return { ok: false, error: 'its JSON is malformed' };
  const parsed = fitJson(schema, own.value);
  if (parsed.success) return { ok: true, value: parsed.data };
  const issues = parsed.error.issues
    .slice(0, 5)
    .map((issue) => `${issue.path.join('.') || 'object'}: ${issue.message}`);
  return { ok: false, error: `its JSON does not fit (${issues.join('; ')})` };
}

/** Asks until a reply fits the schema, telling the judge what was wrong. Never throws for a failed call. */
export async function askJudge<Verdict>(question: JudgeQuestion<Verdict>): Promise<JudgeAnswer<Verdict>> {
  const { chat, schema, cache, attempts = 3 } = question;
  const graded = question.messages.flatMap((message) => fencedTexts(message.content)).map(skeleton);

  // A broken cache costs a call, not a verdict.
  const stored = await cache?.get().catch(() => undefined);
  if (stored !== undefined) {
    const verdict = readVerdict(stored, schema, graded);
    if (verdict.ok) return { ...verdict, replies: [stored], cached: true };
  }

  const replies: string[] = [];
  let messages = question.messages;
  let problem = 'it was never asked for';
  for (let attempt = 0; attempt < attempts; attempt++) {
    try {
      const { text, stop } = await chat(messages, attempt);
      replies.push(text);
      const verdict: Attempt<Verdict> =
        stop === 'length'
          ? { ok: false, error: 'it was cut off at the token limit, so it must be shorter' }
          : readVerdict(text, schema, graded);
      if (verdict.ok) {
        await cache?.set(text).catch(() => undefined);
        return { ...verdict, replies, cached: false };
      }
      problem = verdict.error;
      messages = [
        ...question.messages,
        { role: 'assistant', content: clip(visibleReply(text), 2000) || '(no reply)' },
        { role: 'user', content: `That reply cannot be used: ${problem}. Send the JSON object alone.` },
      ];
    } catch (error) {
      return { ok: false, error: `The call to the judge failed: ${messageOf(error)}`, replies, cached: false };
    }
  }
  const error = `The judge gave no usable verdict in ${attempts} ${attempts === 1 ? 'try' : 'tries'}. Its last reply: ${problem}.`;
  return { ok: false, error, replies, cached: false };
}
