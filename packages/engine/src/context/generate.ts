import { deriveSeed, type GenerateRequest, type Generation, type Message, UserError } from '@sparring/core';
import type { Weights, WeightsByModel } from '../models/weights';
import type { Trainer } from '../training/trainer';
import { chatMessages, conversationOf, renderPrompt, withImageData } from './prompt';
import type { Runtime } from './runtime';

/** What one episode's calls have in common. */
export interface CallScope {
  runtime: Runtime;
  weights: WeightsByModel;
  seed: number;
  signal?: AbortSignal;
  /** Only the coordinator has it. */
  trainer?: Trainer;
}

export async function weightsFor(
  { runtime, weights }: CallScope,
  roleName: string,
  checkpoint?: number,
): Promise<Weights> {
  const role = runtime.role(roleName);
  const saved = checkpoint === undefined ? undefined : await runtime.checkpointWeights(role.model, checkpoint);
  const found = saved ?? weights[role.model]?.[role.weights ?? 'current'];
  if (!found) throw new Error(`The step has no weights for the model "${role.model}".`);
  return found;
}

type Sampled = Pick<
  Generation,
  | 'promptText'
  | 'promptTokens'
  | 'promptImages'
  | 'text'
  | 'tokens'
  | 'logprobs'
  | 'offsets'
  | 'stop'
  | 'maxTokens'
  | 'usage'
>;
type Request = GenerateRequest & { jsonSchema?: Record<string, unknown> };

async function sampleTokens(scope: CallScope, request: Request, weights: Weights, ids: string[]): Promise<Sampled[]> {
  const { runtime, seed, signal } = scope;
  const { opening = '', temperature } = request;
  const { model } = runtime.role(request.role);
  const tokenizer = await runtime.tokenizer(model);
  const prompt = await renderPrompt(runtime, model, request);
  const { contextLength } = runtime.model(model);
  const maxTokens = Math.min(request.maxTokens, (contextLength ?? Infinity) - prompt.tokens.length);
  if (maxTokens < 1) {
    throw new UserError(
      `The ${request.role}'s prompt has ${prompt.tokens.length} tokens, but the model's context length is ${contextLength}. Shorten the data or the prompt.`,
    );
  }
  const sampler = await runtime.sampler(model, weights);
  const stop = tokenizer.stopFor(request.stop);
  const samples = await sampler.sample({
    prompt: prompt.tokens,
    images: await withImageData(runtime, prompt.images),
    count: ids.length,
    maxTokens,
    temperature,
    stop,
    signal,
    seed: deriveSeed(seed, ids[0] ?? ''),
  });
  return samples.map(({ tokens, logprobs, stop }) => {
    const { text, offsets } = tokenizer.decode(tokens);
    return {
      promptText: prompt.text,
      promptTokens: prompt.tokens,
      ...(prompt.images && { promptImages: prompt.images }),
      tokens,
      logprobs,
      stop,
      maxTokens,
      text: opening + text,
      offsets: offsets.map((offset) => offset + opening.length),
      usage: { prompt: prompt.tokens.length, sampled: tokens.length },
    };
  });
}

/** Chat endpoints have no common way to force an opening, so they are asked for it. */
function askingFor(opening: string | undefined, messages: Message[]): Message[] {
  const last = messages.at(-1);
  if (!opening || !last) return messages;
  return [
    ...messages.slice(0, -1),
    { ...last, content: `${last.content}\n\nBegin your reply with exactly: ${opening}` },
  ];
}

async function sampleChat(
  { runtime, seed, signal }: CallScope,
  request: Request,
  id: string,
): Promise<Sampled & { messages: Message[] }> {
  const { cluster, baseModel, thinking } = runtime.model(runtime.role(request.role).model);
  const { maxTokens, temperature, jsonSchema } = request;
  const messages = askingFor(request.opening, conversationOf(request));
  const sent = await chatMessages(runtime, messages);
  const { openai } = await runtime.connection(cluster);
  const reply = await runtime.limited(cluster, signal, () =>
    openai.chat({
      model: baseModel,
      messages: sent,
      maxTokens,
      temperature,
      stop: request.stop,
      jsonSchema,
      thinking,
      signal,
      seed: deriveSeed(seed, id),
    }),
  );
  return {
    messages,
    promptText: '',
    promptTokens: [],
    tokens: [],
    logprobs: [],
    offsets: [],
    text: request.keepThinking && reply.reasoning ? `<think>${reply.reasoning}</think>${reply.text}` : reply.text,
    stop: reply.stop,
    usage: reply.usage,
    maxTokens,
  };
}

/** One generation for each id, from one prompt. */
export async function generate(scope: CallScope, request: Request, ids: string[]): Promise<Generation[]> {
  scope.signal?.throwIfAborted();
  if (ids.length === 0) return [];
  const { parent, role, agent, continues } = request;
  const { model } = scope.runtime.role(role);
  const weights = await weightsFor(scope, role, request.checkpoint);
  const samples =
    scope.runtime.model(model).kind === 'tinker'
      ? await sampleTokens(scope, request, weights, ids)
      : await Promise.all(ids.map((id) => sampleChat(scope, request, id)));
  return samples.map((sample, i) => ({
    kind: 'generation',
    id: ids[i] as string,
    parent,
    role,
    agent,
    model,
    version: weights.version,
    ...(continues && { continues: continues.id }),
    messages: conversationOf(request),
    ...sample,
  }));
}
