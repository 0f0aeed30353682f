import {
  type Attempt,
  type Generation,
  type JudgeCall,
  type JudgeRequest,
  type JudgeText,
  type Message,
  sum,
} from '@sparring/core';
import { type Database, pack, sha256, unpack } from '@sparring/db';
import { askForText, askJudge } from '@sparring/graders';
import { ClusterError } from '@sparring/models';
import { z } from 'zod';
import { type CallScope, generate, weightsFor } from './generate';
import { withImageData } from './prompt';

const JUDGE_TOKENS = 1024;
/** A greedy judge would repeat the reply that failed. */
const RETRY_TEMPERATURE = 0.7;

function replyCache({ prisma }: Database, key: string) {
  return {
    async get() {
      const row = await prisma.judgeReply.findUnique({ where: { key } });
      return row ? unpack<string>(row.reply) : undefined;
    },
    async set(reply: string) {
      await prisma.judgeReply.createMany({ data: { key, reply: pack(reply) }, skipDuplicates: true });
    },
  };
}

/** The log-prob of each word, put in the place of the last of them in the reply. */
async function weighWords(scope: CallScope, reply: Generation, words: string[]): Promise<number[] | undefined> {
  const { runtime, signal } = scope;
  const sampled = reply.text.slice(reply.offsets[0]);
  const last = [...sampled.matchAll(new RegExp(`\\b(?:${words.join('|')})\\b`, 'g'))].at(-1);
  if (!last || reply.tokens.length === 0) return undefined;
  const tokenizer = await runtime.tokenizer(reply.model);
  const sampler = await runtime.sampler(reply.model, await weightsFor(scope, reply.role));
  const images = await withImageData(runtime, reply.promptImages);
  const versions = words.map((word) => tokenizer.encode(sampled.slice(0, last.index) + word));
  const shared = versions[0]?.findIndex((token, t) => versions.some((other) => other[t] !== token)) ?? 0;
  return Promise.all(
    versions.map(async (tokens) => {
      const all = await sampler.promptLogprobs([...reply.promptTokens, ...tokens], signal, images);
      return sum(all.slice(reply.promptTokens.length + Math.max(0, shared)) as number[]);
    }),
  );
}

export async function judge<Verdict>(
  scope: CallScope,
  request: JudgeRequest<Verdict>,
): Promise<{ event: JudgeCall; result: Attempt<Verdict> }> {
  const { id, parent, role = 'judge', messages, schema, text, maxTokens = JUDGE_TOKENS } = request;
  const { model } = scope.runtime.role(role);
  const { kind, cluster, baseModel, template, thinking } = scope.runtime.model(model);
  const { snapshot, path } = await weightsFor(scope, role);
  const jsonSchema = text ? undefined : z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  const form = jsonSchema ?? [text, maxTokens];
  const key = sha256(JSON.stringify([cluster, baseModel, template, thinking, path, messages, form]));

  let lost: unknown;
  const noteLoss = (error: unknown) => {
    if (kind === 'tinker' && error instanceof ClusterError && error.kind === 'lost') lost = error;
    throw error;
  };
  const chat = async (turns: Message[], attempt: number) => {
    const temperature = attempt === 0 ? 0 : RETRY_TEMPERATURE;
    const { opening, stop } = text ?? {};
    const asked = { id, role, messages: turns, maxTokens, temperature, jsonSchema, opening, stop };
    return (await generate(scope, asked, [`${id}#${attempt}`]).catch(noteLoss))[0] as Generation;
  };
  const chatInText = async (attempt: number): Promise<JudgeText> => {
    const reply = await chat(messages, attempt);
    const logprobs = text?.weigh && (await weighWords(scope, reply, text.weigh).catch(noteLoss));
    return { text: reply.text, cut: reply.stop === 'length', logprobs };
  };
  // A model in training judges differently at every step, so its replies are not worth keeping.
  const cache = snapshot ? undefined : replyCache(scope.runtime.services.db, key);
  const { replies, cached, ...result } = await (text
    ? askForText({ chat: chatInText, schema, attempts: text.attempts, cache })
    : askJudge({ chat, messages, schema, cache }));
  // Neither of these is the judge's failure: the episode is played again.
  scope.signal?.throwIfAborted();
  if (lost) throw lost;
  const outcome = result.ok ? { verdict: result.value } : { error: result.error };
  return { event: { kind: 'judge', id, parent, role, model, messages, replies, cached, ...outcome }, result };
}
