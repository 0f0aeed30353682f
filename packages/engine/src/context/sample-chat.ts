import { deriveSeed, type GenerateRequest, type Generation, type Message, readThoughts } from '@sparring/core';
import type { ChatResult } from '@sparring/models';
import { chatMessages, conversationOf } from '../runtime/prompt';
import type { CallScope } from './generate';
import type { Sampled } from './sample-tokens';

export type Request = GenerateRequest & { jsonSchema?: Record<string, unknown> };

/** Chat endpoints have no common way to force an opening, so they are asked for it. */
function askingFor(opening: string | undefined, messages: Message[]): Message[] {
  const last = messages.at(-1);
  if (!opening || !last) return messages;
  return [
    ...messages.slice(0, -1),
    { ...last, content: `${last.content}\n\nBegin your reply with exactly: ${opening}` },
  ];
}

function textOf(reply: ChatResult, keepThinking: boolean, switchedOff: boolean): Pick<Generation, 'text' | 'reading'> {
  const { reasoning, unfinishedThought, hiddenThought } = reply;
  const marks = {
    ...(unfinishedThought && { unfinished: true as const }),
    ...((switchedOff || hiddenThought) && { excused: true as const }),
  };
  if (!keepThinking || !reasoning)
    return { text: reply.text, reading: { ...readThoughts(reply.text), ...(reasoning && { reasoning }), ...marks } };
  const block = `<think>${reasoning}${unfinishedThought ? '' : '</think>'}`;
  const text = block + reply.text;
  // The thought is blanked first, since it may quote a tag.
  const reading = readThoughts(
    `<think>${' '.repeat(reasoning.length)}${text.slice('<think>'.length + reasoning.length)}`,
  );
  return { text, reading: { ...reading, ...marks } };
}

/** Samples a role on a chat endpoint, which gives text and no tokens. */
export async function sampleChat(
  { runtime, seed, signal, evaluation }: CallScope,
  request: Request,
  id: string,
): Promise<Sampled & { messages: Message[] }> {
  const { cluster, baseModel, thinking } = runtime.model(runtime.role(request.role).model);
  const { maxTokens, temperature, stop, jsonSchema, keepThinking = false } = request;
  const messages = askingFor(request.opening, conversationOf(request));
  const sent = await chatMessages(runtime, messages);
  const { openai } = await runtime.connection(cluster);
  const sampling = {
    maxTokens,
    temperature,
    ...runtime.truncation(request.role, evaluation),
    stop,
    seed: deriveSeed(seed, id),
  };
  const reply = await runtime.limited(cluster, signal, () =>
    openai.chat({ model: baseModel, messages: sent, ...sampling, jsonSchema, thinking, signal }),
  );
  return {
    messages,
    promptText: '',
    promptTokens: [],
    tokens: [],
    logprobs: [],
    offsets: [],
    ...textOf(reply, keepThinking, thinking === false),
    stop: reply.stop,
    usage: reply.usage,
    maxTokens,
  };
}
