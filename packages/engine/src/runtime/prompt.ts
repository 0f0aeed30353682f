import {
  type GenerateRequest,
  type Generation,
  type Message,
  type PlacedImage,
  replyOf,
  UserError,
} from '@sparring/core';
import { dataUri } from '@sparring/data';
import { imageSizes, loadImage } from '@sparring/db';
import {
  type ChatPart,
  type ChatRequest,
  type ChatTokenizer,
  type PromptImage,
  partsOf,
  type TurnContext,
} from '@sparring/models';
import type { Runtime } from './runtime';

export interface Prompt {
  text: string;
  tokens: number[];
  images?: PlacedImage[];
  turn: TurnContext;
}

type Wanted = Pick<GenerateRequest, 'messages' | 'opening' | 'continues'>;

async function sizesFor(runtime: Runtime, model: string, messages: readonly Message[]) {
  const ids = messages.flatMap(({ images = [] }) => images);
  if (ids.length === 0) return undefined;
  const { baseModel, cluster, features } = runtime.model(model);
  if (!features.includes('images')) {
    throw new UserError(
      `A prompt holds an image, but ${baseModel} on "${cluster}" reads only text. Set models.${model} to a vision model, or import the data with no images mapped.`,
    );
  }
  return imageSizes(runtime.services.db.prisma, ids);
}

/** The tool that a generation called in harmony's own way, if it did. */
function calledTool(tokenizer: ChatTokenizer, { text, tokens }: Generation): string | undefined {
  if (tokens.length === 0 || tokens.at(-1) !== tokenizer.controlId('<|call|>')) return undefined;
  return [...text.matchAll(/\bto=([\w.-]+)(?=[^<]{0,20}<\|)/g)].at(-1)?.[1];
}

/** A turn that goes on after inserted text. A model that thinks once in a chat turn has done so already. */
function inlineTurn({ thinking }: ChatTokenizer, previous: Generation, opening = ''): TurnContext {
  const excused = thinking.way !== 'none' && thinking.way !== 'model';
  return { forced: opening, excused, inThought: replyOf(previous).unfinished };
}

/** A continuation begins with the very ids that were sampled, since their text might tokenise otherwise. */
export async function renderPrompt(
  runtime: Runtime,
  model: string,
  { messages, opening, continues }: Wanted,
): Promise<Prompt> {
  const tokenizer = await runtime.tokenizer(model);
  const sizes = await sizesFor(runtime, model, messages);
  if (!continues) return { ...tokenizer.renderPrompt(messages, opening, sizes), turn: tokenizer.turnStart(opening) };
  const tool = sizes ? undefined : calledTool(tokenizer, continues);
  const sequel = tool
    ? tokenizer.renderToolReply(tool, messages, opening)
    : tokenizer.renderSequel(messages, opening, sizes);
  const inline = !tool && messages.every((message) => message.inline);
  const ended = tokenizer.stopTokens.includes(continues.tokens.at(-1) ?? -1);
  const before = [...continues.promptTokens, ...continues.tokens.slice(0, ended ? -1 : undefined)];
  const added = (sequel.images ?? []).map((image) => ({ ...image, at: image.at + before.length }));
  const images = [...(continues.promptImages ?? []), ...added];
  return {
    text: continues.promptText + continues.text.slice(continues.offsets[0]) + sequel.text,
    tokens: [...before, ...sequel.tokens],
    ...(images.length > 0 && { images }),
    turn: inline ? inlineTurn(tokenizer, continues, opening) : tokenizer.turnStart(opening),
  };
}

/** For a chat endpoint. Images travel inside the request, since the endpoint cannot sign in to fetch them. */
export function chatMessages(runtime: Runtime, messages: readonly Message[]): Promise<ChatRequest['messages']> {
  const chatPart = async (part: ReturnType<typeof partsOf>[number]): Promise<ChatPart> => {
    if ('text' in part) return { type: 'text', text: part.text };
    const { format, data } = await loadImage(runtime.services.db.prisma, part.image);
    return { type: 'image_url', image_url: { url: dataUri(format, data) } };
  };
  return Promise.all(
    messages.map(async (message) => ({
      role: message.role,
      content: message.images?.length ? await Promise.all(partsOf(message).map(chatPart)) : message.content,
    })),
  );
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
