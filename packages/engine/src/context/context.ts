import { setMaxListeners } from 'node:events';
import {
  type Attempt,
  type Context,
  createRng,
  type Embeddings,
  type EpisodeEvent,
  type Generation,
  type LogprobsRequest,
  messageOf,
  range,
  UserError,
} from '@sparring/core';
import { NO_THOUGHT } from '@sparring/models';
import { lexicalEmbedding } from '@sparring/tools';
import { renderPrompt, withImageData } from '../runtime/prompt';
import { callTool } from '../tools/call';
import { embedTexts } from '../tools/endpoints/embedding';
import { type CallScope, generate, weightsFor } from './generate';
import { judge } from './judge';
import { kindOf } from './outage';
import { tokenPass } from './passes';

/** A chat endpoint has no tokenizer on our side. Three characters a token errs towards short pieces. */
const CHARS_PER_TOKEN = 3;

async function attempt<T>(
  signal: AbortSignal | undefined,
  call: () => Promise<T>,
): Promise<Attempt<T> & { errorKind?: string }> {
  try {
    return { ok: true, value: await call() };
  } catch (error) {
    signal?.throwIfAborted();
    return { ok: false, error: messageOf(error), errorKind: kindOf(error) };
  }
}

async function embed({ runtime, signal }: CallScope, texts: string[]): Promise<Embeddings> {
  const { embedder } = runtime.setup;
  if (!embedder) return { vectors: texts.map((text) => lexicalEmbedding(text)), lexical: true };
  const caller = { services: runtime.services, signal, limited: runtime.limited.bind(runtime) };
  const vectors = texts.length > 0 ? await embedTexts(caller, embedder, texts) : [];
  const unit = (vector: number[]) => {
    const length = Math.hypot(...vector) || 1;
    return vector.map((value) => value / length);
  };
  return { vectors: vectors.map(unit), lexical: false };
}

async function scoreReply(scope: CallScope, { role, messages, reply }: LogprobsRequest) {
  const { runtime, signal } = scope;
  const { model } = runtime.role(role);
  if (runtime.model(model).kind !== 'tinker')
    throw new UserError(
      `The role "${role}" needs log-probs, which a chat endpoint does not give. Bind it to a model on a cluster.`,
    );
  const tokenizer = await runtime.tokenizer(model);
  // A text is scored as the visible reply, so a thought that the template opens is closed before it.
  const opening = typeof reply === 'string' && tokenizer.thinking.skips ? NO_THOUGHT : undefined;
  const { tokens: prompt, images } = await renderPrompt(runtime, model, { messages, opening });
  const tokens = typeof reply === 'string' ? tokenizer.encode(reply) : reply;
  const sampler = await runtime.sampler(model, await weightsFor(scope, role));
  const all = await sampler.promptLogprobs([...prompt, ...tokens], signal, await withImageData(runtime, images));
  return { tokens, logprobs: all.slice(prompt.length) as number[] };
}

/** The context that a method plays in. Its calls are added to `events`. */
export function createContext<State>(
  scope: CallScope,
  state: State,
  events: EpisodeEvent[] = [],
): Context<unknown, State> {
  const { runtime, seed, signal } = scope;
  // Every open call listens for the abort, and an episode may make hundreds at once.
  if (signal) setMaxListeners(0, signal);
  const ids = new Set(events.map((event) => event.id));
  const record = <Event extends EpisodeEvent>(event: Event): Event => {
    if (ids.has(event.id)) throw new Error(`Two events of one episode have the id "${event.id}".`);
    ids.add(event.id);
    events.push(event);
    return event;
  };
  return {
    ...runtime.settings,
    state,
    rng: createRng(seed),
    rubric: runtime.spec.rubric?.criteria,
    grading: runtime.spec.grading,
    generate: async (request) => record((await generate(scope, request, [request.id]))[0] as Generation),
    async generateGroup({ count, first = 0, ...request }) {
      return (
        await generate(
          scope,
          request,
          range(count).map((i) => `${request.id}/${first + i}`),
        )
      ).map(record);
    },
    async logprobs(request) {
      const { id, parent, role, messages } = request;
      return record({ kind: 'logprobs', id, parent, role, messages, ...(await scoreReply(scope, request)) }).logprobs;
    },
    pass: async (request) => record(await tokenPass(scope, request)),
    async judge(request) {
      const { event, result } = await judge(scope, request);
      record(event);
      return result;
    },
    async embed({ id, parent, texts }) {
      const { errorKind, ...result } = await attempt(signal, () => embed(scope, texts));
      record({
        kind: 'embed',
        id,
        parent,
        texts,
        embedder: runtime.setup.embedder?.cluster ?? 'lexical',
        ...(!result.ok && { error: result.error, errorKind }),
      });
      return result;
    },
    tool:
      (tool) =>
      async ({ id, parent, input }) => {
        const { errorKind, ...result } = await attempt(signal, () => callTool(runtime, tool, input, signal));
        record({
          kind: 'tool',
          id,
          parent,
          tool,
          input,
          ...(result.ok ? { output: result.value } : { error: result.error, errorKind }),
        });
        return result;
      },
    async countTokens(role, text) {
      const { model } = runtime.role(role);
      if (runtime.model(model).kind !== 'tinker') return Math.ceil(text.length / CHARS_PER_TOKEN);
      return (await runtime.tokenizer(model)).encode(text).length;
    },
    contextLength: (role) => runtime.model(runtime.role(role).model).contextLength ?? Infinity,
    async segments(role, text, maxTokens) {
      const { model } = runtime.role(role);
      if (runtime.model(model).kind === 'tinker') return (await runtime.tokenizer(model)).segments(text, maxTokens);
      return text.match(new RegExp(`.{1,${maxTokens * CHARS_PER_TOKEN}}`, 'gsu')) ?? [''];
    },
  };
}
