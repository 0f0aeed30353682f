import {
  type Attempt,
  type Generation,
  HELPER_TOKENS,
  type JudgeCall,
  type JudgeRequest,
  type JudgeText,
  type Message,
  replyOf,
  tokenLimitsOf,
} from '@sparring/core';
import { type Database, pack, sha256, unpack } from '@sparring/db';
import { askForText, askJudge, judgeTextOf, roomAdvice } from '@sparring/graders';
import { ClusterError } from '@sparring/models';
import { z } from 'zod';
import type { Runtime } from '../runtime/runtime';
import { type CallScope, generate, weightsFor } from './generate';
import { weighWords } from './weigh';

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

function limitSettingOf({ method, spec }: Runtime, { role = 'judge', maxTokens, limitSetting }: JudgeRequest<unknown>) {
  if (maxTokens === undefined) return 'grading.judgeTokens';
  if (limitSetting) return limitSetting;
  const config = spec.config as Record<string, unknown>;
  const alike = tokenLimitsOf(method, config).filter(({ field }) => config[field] === maxTokens);
  const limit = alike.find(({ roles }) => roles.includes(role)) ?? alike[0];
  return limit && `config.${limit.field}`;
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
  const sampled: Generation[] = [];
  const sample = async (turns: Message[], attempt: number) => {
    const temperature = attempt === 0 ? 0 : RETRY_TEMPERATURE;
    const { opening, stop } = text ?? {};
    const asked = { id, role, messages: turns, maxTokens, temperature, jsonSchema, opening, stop };
    const [generation] = (await generate(scope, asked, [`${id}#${attempt}`]).catch(noteLoss)) as [Generation];
    sampled.push(generation);
    return generation;
  };
  const chat = async (turns: Message[], attempt: number) => {
    const { visible, truncated } = replyOf(await sample(turns, attempt));
    return { text: visible, stop: truncated ? ('length' as const) : ('stop' as const) };
  };
  const chatInText = async (attempt: number): Promise<JudgeText> => {
    const generation = await sample(messages, attempt);
    const logprobs = text && (await weighWords(scope, generation, text).catch(noteLoss));
    return { ...judgeTextOf(generation), logprobs };
  };
  // A model in training judges differently at every step, so its replies are not worth keeping.
  const cache = snapshot ? undefined : replyCache(scope.runtime.services.db, key);
  const { replies, cached, ...result } = await (text
    ? askForText({ chat: chatInText, schema, attempts: text.attempts, cache })
    : askJudge({ chat, messages, schema, cache }));
  // Neither of these is the judge's failure: the episode is played again.
  scope.signal?.throwIfAborted();
  if (lost) throw lost;
  if (!result.ok) result.error += roomAdvice(sampled, maxTokens, limitSettingOf(scope.runtime, request));
  const thoughts = sampled.map((generation) => replyOf(generation).thought);
  const cutAt = sampled.at(-1)?.stop === 'length' ? maxTokens : undefined;
  const outcome = result.ok ? { verdict: result.value } : { error: result.error, errorKind };
  const said = { replies, ...(thoughts.some(Boolean) && { thoughts }), ...(cutAt && { cutAt }) };
  return { event: { kind: 'judge', id, parent, role, model, messages, ...said, cached, ...outcome }, result };
}
