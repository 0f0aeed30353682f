import type { GenerateRequest, Generation, Message, PlacedImage } from '@sparring/core';
import { loadImage } from '@sparring/db';
import type { PromptImage } from '@sparring/models';
import type { Runtime } from './runtime';

export interface Prompt {
  text: string;
  tokens: number[];
  images?: PlacedImage[];
}

type Wanted = Pick<GenerateRequest, 'messages' | 'opening' | 'continues'>;

/** A continuation begins with the very ids that were sampled, since their text might tokenise otherwise. */
export async function renderPrompt(
  runtime: Runtime,
  model: string,
  { messages, opening, continues }: Wanted,
): Promise<Prompt> {
  const tokenizer = await runtime.tokenizer(model);
  if (!continues) return tokenizer.renderPrompt(messages, opening);
  const sequel = tokenizer.renderSequel(messages, opening);
  const ended = tokenizer.stopTokens.includes(continues.tokens.at(-1) ?? -1);
  return {
    text: continues.promptText + continues.text.slice(continues.offsets[0]) + sequel.text,
    tokens: [...continues.promptTokens, ...continues.tokens.slice(0, ended ? -1 : undefined), ...sequel.tokens],
  };
}

/** All that a generation is a reply to. */
export function conversationOf({ messages, continues }: { messages: Message[]; continues?: Generation }): Message[] {
  return continues ? [...continues.messages, { role: 'assistant', content: continues.text }, ...messages] : messages;
}

export async function withImageData(
  runtime: Runtime,
  images?: readonly PlacedImage[],
): Promise<PromptImage[] | undefined> {
  const { prisma } = runtime.services.db;
  return (
    images && Promise.all(images.map(async ({ id, at, length }) => ({ at, length, ...(await loadImage(prisma, id)) })))
  );
}
