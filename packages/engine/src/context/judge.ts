import {
  type Attempt,
  type Generation,
  HELPER_TOKENS,
  type JudgeCall,
  type JudgeRequest,
  type JudgeText,
  type Message,
  replyOf,
  sum,
} from '@sparring/core';
import { type Database, pack, sha256, unpack } from '@sparring/db';
import { askForText, askJudge } from '@sparring/graders';
import { ClusterError } from '@sparring/models';
import { z } from 'zod';
import { withImageData } from '../runtime/prompt';
import { type CallScope, generate, weightsFor } from './generate';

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

/** The log-prob of each word, put in the place of the last of them in the visible reply, after the very ids that were sampled. */
async function weighWords(scope: CallScope, reply: Generation, words: string[]): Promise<number[] | undefined> {
  const { runtime, signal } = scope;
  const { text, offsets, promptTokens } = reply;
  const last = [...replyOf(reply).inPlace.matchAll(new RegExp(`\\b(?:${words.join('|')})\\b`, 'g'))].at(-1);
  const place = offsets.findLastIndex((offset) => offset <= (last?.index ?? -1));
  if (!last || place < 0) return undefined;
  const tokenizer = await runtime.tokenizer(reply.model);
  const sampler = await runtime.sampler(reply.model, await weightsFor(scope, reply.role));
  const images = await withImageData(runtime, reply.promptImages);
  const before = [...promptTokens, ...reply.tokens.slice(0, place)];
  // The word's first token may begin with a space, which each version then has too.
  const versions = words.map((word) => tokenizer.encodeWithin(text.slice(offsets[place], last.index) + word));
  return Promise.all(
    versions.map(async (tokens) => {
      const all = await sampler.promptLogprobs([...before, ...tokens], signal, images);
      return sum(all.slice(before.length) as number[]);
    }),
  );
}

export async function judge<Verdict>(
  scope: CallScope,
  request: JudgeRequest<Verdict>,
): Promise<{ event: JudgeCall; result: Attempt<Verdict> }> {
  const { id, parent, role = 'judge', messages, schema, text } = request;
  const maxTokens = request.maxTokens ?? scope.runtime.spec.grading?.judgeTokens ?? HELPER_TOKENS;
  const { model } = scope.runtime.role(role);
  const { kind, cluster, baseModel, template, thinking } = scope.runtime.model(model);
  const { snapshot, path } = await weightsFor(scope, role);
  const jsonSchema = text ? undefined : z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  // Replies that earlier releases kept may hold an unfinished thought with no mark of it, so the key differs from theirs.
  const form = { visible: jsonSchema ?? [text, maxTokens] };
  const key = sha256(JSON.stringify([cluster, baseModel, template, thinking, path, messages, form]));

  let lost: unknown;
  let errorKind: string | undefined;
  const noteLoss = (error: unknown) => {
    if (error instanceof ClusterError) errorKind = error.kind;
    if (kind === 'tinker' && error instanceof ClusterError && error.kind === 'lost') lost = error;
    throw error;
  };
  const thoughts: (string | null)[] = [];
  let cutAt: number | undefined;
  const sample = async (turns: Message[], attempt: number) => {
    const temperature = attempt === 0 ? 0 : RETRY_TEMPERATURE;
    const { opening, stop } = text ?? {};
    const asked = { id, role, messages: turns, maxTokens, temperature, jsonSchema, opening, stop };
    const [generation] = (await generate(scope, asked, [`${id}#${attempt}`]).catch(noteLoss)) as [Generation];
    const reply = replyOf(generation);
    thoughts.push(reply.thought);
    cutAt = generation.stop === 'length' ? maxTokens : undefined;
    return { generation, ...reply };
  };
  const chat = async (turns: Message[], attempt: number) => {
    const { visible, truncated } = await sample(turns, attempt);
    return { text: visible, stop: truncated ? ('length' as const) : ('stop' as const) };
  };
  const chatInText = async (attempt: number): Promise<JudgeText> => {
    const { generation, visible, thought, truncated } = await sample(messages, attempt);
    const logprobs = text?.weigh && (await weighWords(scope, generation, text.weigh).catch(noteLoss));
    return { text: visible, ...(thought && { thought }), cut: truncated, logprobs };
  };
  // A model in training judges differently at every step, so its replies are not worth keeping.
  const cache = snapshot ? undefined : replyCache(scope.runtime.services.db, key);
  const { replies, cached, ...result } = await (text
    ? askForText({ chat: chatInText, schema, attempts: text.attempts, cache })
    : askJudge({ chat, messages, schema, cache }));
  // Neither of these is the judge's failure: the episode is played again.
  scope.signal?.throwIfAborted();
  if (lost) throw lost;
  const outcome = result.ok ? { verdict: result.value } : { error: result.error, errorKind };
  const said = { replies, ...(thoughts.some(Boolean) && { thoughts }), ...(cutAt && { cutAt }) };
  return { event: { kind: 'judge', id, parent, role, model, messages, ...said, cached, ...outcome }, result };
}
