import type { JudgeRequest, JudgeText } from '@sparring/core';
import type { GradingContext } from '../request';
import { askForText } from './text';

/** A grading context for tests, whose judge answers in free text. A tool that `tools` lacks is down. */
export function scriptedJudge(
  reply: (request: JudgeRequest<unknown>) => string | JudgeText,
  tools: Record<string, (input: never) => unknown> = {},
): GradingContext {
  const chat = async (request: JudgeRequest<unknown>) => {
    const said = reply(request);
    return typeof said === 'string' ? { text: said, cut: false } : said;
  };
  return {
    judge: (request) =>
      askForText({ chat: () => chat(request), schema: request.schema, attempts: request.text?.attempts ?? 1 }),
    tool:
      (name) =>
      async ({ input }) =>
        tools[name] ? { ok: true, value: tools[name](input as never) as never } : { ok: false, error: 'down' },
  };
}
