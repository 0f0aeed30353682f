import {
  type Attempt,
  type Context,
  type EventBase,
  type Generation,
  type JudgeText,
  type Message,
  messageOf,
  type Readable,
  replyOf,
  type TextJudging,
} from '@sparring/core';
import { z } from 'zod';
import type { JudgeAnswer } from './ask';

export interface TextQuestion<Verdict> extends EventBase, TextJudging {
  role?: string;
  messages: Message[];
  /** By default `grading.judgeTokens`. */
  maxTokens?: number;
  /** Null for a reply that cannot be used, which is then asked for again. */
  read(reply: JudgeText): Verdict | null;
}

/** Puts a question to a model. A grader asks its judge; a method that trains or charts the replies samples them. */
export type Ask = <Verdict>(question: TextQuestion<Verdict>) => Promise<Attempt<Verdict>>;

export function judgeTextOf(generation: Readable): JudgeText {
  const { visible, thought, truncated } = replyOf(generation);
  return { text: visible, ...(thought && { thought }), cut: truncated };
}

/** `limitSetting` names where `maxTokens` comes from, if that is no `tokenLimit` of the method. */
export function askingJudge(ctx: Pick<Context, 'judge'>, limitSetting?: string): Ask {
  return ({ read, opening, stop, attempts, weigh, weighAt, ...request }) => {
    const schema = z.custom<JudgeText>().transform((reply, { issues }) => {
      const verdict = read(reply);
      if (verdict === null) issues.push({ code: 'custom', message: 'unreadable', input: reply });
      return verdict ?? z.NEVER;
    });
    return ctx.judge({ ...request, schema, limitSetting, text: { opening, stop, attempts, weigh, weighAt } });
  };
}

export function unreadable(attempts: number, last: Pick<JudgeText, 'cut'> | undefined): string {
  const cause = last?.cut ? 'was cut off at the token limit' : 'was not in the form that was asked for';
  return `The judge gave no usable verdict in ${attempts} ${attempts === 1 ? 'try' : 'tries'}. Its last reply ${cause}.`;
}

/** A sentence to add to a judge's failure, if any of its tries ran out of tokens. */
export function roomAdvice(tries: readonly Generation[], maxTokens: number, setting = 'its token limit'): string {
  const cut = tries.findLast(({ stop }) => stop === 'length');
  if (!cut) return '';
  return (cut.maxTokens ?? maxTokens) < maxTokens
    ? " It filled the model's context, so use a model with a longer one."
    : ` Raise ${setting}, which is ${maxTokens}.`;
}

/** The counterpart of `askJudge` for free text. Never throws for a failed call. */
export async function askForText<Verdict>(question: {
  chat(attempt: number): Promise<JudgeText>;
  schema: z.ZodType<Verdict>;
  attempts: number;
  cache?: { get(): Promise<string | undefined>; set(reply: string): Promise<void> };
}): Promise<JudgeAnswer<Verdict>> {
  const { chat, schema, attempts, cache } = question;
  const stored = await cache?.get().catch(() => undefined);
  if (stored !== undefined) {
    const reply: JudgeText = JSON.parse(stored);
    const read = schema.safeParse(reply);
    if (read.success) return { ok: true, value: read.data, replies: [reply.text], cached: true };
  }
  const replies: string[] = [];
  let last: JudgeText | undefined;
  for (let attempt = 0; attempt < attempts; attempt++) {
    try {
      last = await chat(attempt);
    } catch (error) {
      return { ok: false, error: `The call to the judge failed: ${messageOf(error)}`, replies, cached: false };
    }
    replies.push(last.text);
    const read = schema.safeParse(last);
    if (!read.success) continue;
    await cache?.set(JSON.stringify(last)).catch(() => undefined);
    return { ok: true, value: read.data, replies, cached: false };
  }
  return { ok: false, error: unreadable(attempts, last), replies, cached: false };
}
