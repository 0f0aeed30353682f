import { isDeepStrictEqual } from 'node:util';
import {
  type Context,
  type Episode,
  type EpisodeEvent,
  type GenerateRequest,
  type Generation,
  range,
} from '@sparring/core';
import { conversationOf } from '../runtime/prompt';

/** The new settings lead the episode to a prompt that was never sampled. */
export class NeedsSampling extends Error {}

/** Answers a method's sampling, and its unchanged tool calls, from a stored episode. Judges are asked anew. */
export function replaying(stored: Episode) {
  const byId = new Map(stored.events.map((event) => [event.id, event]));
  return (live: Context, events: EpisodeEvent[]): Context => {
    const reuse = <Event extends EpisodeEvent>(event: Event) => {
      events.push(event);
      return event;
    };
    const generation = (request: GenerateRequest, id: string): Generation => {
      const messages = conversationOf(request);
      const event = byId.get(id);
      // A chat endpoint's stored prompt may end in a request for the opening.
      const same = (sent: string, asked: string) =>
        event?.kind === 'generation' && event.tokens.length === 0 ? sent.startsWith(asked) : sent === asked;
      if (
        event?.kind !== 'generation' ||
        event.messages.length !== messages.length ||
        !messages.every(({ content }, i) => same(event.messages[i]?.content ?? '', content))
      ) {
        throw new NeedsSampling(id);
      }
      return reuse(event);
    };
    return {
      ...live,
      generate: async (request) => generation(request, request.id),
      generateGroup: async ({ count, first = 0, ...request }) =>
        range(count).map((i) => generation(request, `${request.id}/${first + i}`)),
      async logprobs({ id }) {
        const event = byId.get(id);
        if (event?.kind !== 'logprobs') throw new NeedsSampling(id);
        return reuse(event).logprobs;
      },
      async pass({ id }) {
        const event = byId.get(id);
        if (event?.kind !== 'pass') throw new NeedsSampling(id);
        return reuse(event);
      },
      tool: (name) => async (request) => {
        const event = byId.get(request.id);
        const known =
          event?.kind === 'tool' &&
          !event.error &&
          isDeepStrictEqual(event.input, JSON.parse(JSON.stringify(request.input)));
        return known ? { ok: true, value: reuse(event).output as never } : live.tool(name)(request);
      },
    };
  };
}
