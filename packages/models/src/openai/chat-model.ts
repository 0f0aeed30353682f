import { HELPER_TOKENS } from '@sparring/core';
import type { Call } from '../http/endpoint';
import { jsonOf, type Reply } from '../http/reply';
import { type ChatRequest, type ChatResult, chatBody } from './chat';
import { readCompletion } from './completion';
import { refusedFields } from './refusals';
import { lowerLimit } from './token-limit';
import { isBare, mayHaveStopped, resultOf, showsOpenTemplate, stoppedEarly, type Turn } from './turn';

type Send = <T>(call: Omit<Call<T>, 'timeoutMs'>) => Promise<T>;

/** What is known of a chat template under one setting of `thinking`. */
interface Template {
  /** Replies for and against its opening a thought. They are counted, since a judge may quote a closing tag once. */
  opened: number;
  notOpened: number;
  trial?: Promise<void>;
}

const TRIAL = [{ role: 'user', content: 'Say OK.' }] as const;

/** One model of a chat endpoint, and what its replies and refusals have shown of it. */
export class ChatModel {
  private readonly refused = new Set<string>();
  private readonly templates = new Map<boolean | undefined, Template>();
  private maxTokens = Infinity;

  constructor(private readonly send: Send) {}

  async chat(request: ChatRequest): Promise<ChatResult> {
    const template = this.templates.get(request.thinking) ?? { opened: 0, notOpened: 0 };
    this.templates.set(request.thinking, template);
    const stop = request.stop?.filter(Boolean) ?? [];
    const turn = await this.complete({ ...request, stop });
    // vLLM and SGLang, which are known by their saying why a turn ended, parse no thought unless they are told to.
    const inDoubt = turn.matchedStop !== undefined && isBare(turn) && (turn.cutShort || mayHaveStopped(turn));
    if (inDoubt && template.opened + template.notOpened === 0) await this.tryOut(request, template);
    const opens = template.opened > template.notOpened;
    note(template, turn);
    if (!stoppedEarly(turn, opens)) return resultOf(turn, stop, opens);
    this.refused.add('stop');
    return this.chat(request);
  }

  /** Asks once for a reply so short that it will end by itself, and so close any thought. */
  private tryOut({ model, temperature, thinking, maxTokens: asked }: ChatRequest, template: Template): Promise<void> {
    const maxTokens = Math.max(asked, HELPER_TOKENS);
    // Without the caller's signal, since other calls wait for it too.
    template.trial ??= this.complete({ messages: TRIAL, maxTokens, model, temperature, thinking }).then(
      (turn) => note(template, turn),
      (error) => {
        template.trial = undefined;
        throw error;
      },
    );
    return template.trial;
  }

  /** Gives up what the server refuses, until it answers or refuses something that the request needs. */
  private async complete(request: ChatRequest): Promise<Turn> {
    const refused = new Set(this.refused);
    let maxTokens = Math.min(request.maxTokens, this.maxTokens);
    for (;;) {
      const body = chatBody({ ...request, maxTokens }, refused);
      const remedy = (reply: Reply) => ({ limit: lowerLimit(reply, maxTokens), fields: refusedFields(reply, body) });
      const outcome = await this.send({
        route: 'chat/completions',
        body,
        signal: request.signal,
        accepts(reply) {
          const { limit, fields } = remedy(reply);
          return limit !== undefined || fields.length > 0;
        },
        read: (reply) => (reply.status < 300 ? readCompletion(jsonOf(reply)) : remedy(reply)),
      });
      if ('content' in outcome) {
        // Only now, since an error about something else may have named a field in passing.
        for (const field of refused) this.refused.add(field);
        return { ...outcome, body };
      }
      const { limit, fields } = outcome;
      if (limit?.ofModel) this.maxTokens = Math.min(this.maxTokens, limit.maxTokens);
      if (limit) maxTokens = limit.maxTokens;
      else for (const field of fields) refused.add(field);
    }
  }
}

function note(template: Template, turn: Turn): void {
  const opened = showsOpenTemplate(turn);
  if (opened !== undefined) template[opened ? 'opened' : 'notOpened']++;
}
