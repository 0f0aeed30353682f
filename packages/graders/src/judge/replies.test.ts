import { expect, it } from 'vitest';
import { z } from 'zod';
import { askJudge } from './ask';

it.each([
  '{"reason":"x","correct":"true"}',
  '{"reason":"x","correct":True}',
  '{"reason":"It says "Canberra" twice","correct":true}',
  '{"reasoning":"x","correct":true}',
  '<think>{"reason":"x","correct":false}</think>{"reason":"x","correct":true}',
])('reads %j at the first try', async (text) => {
  const schema = z.object({ reason: z.string(), correct: z.boolean() });
  const answer = await askJudge({ schema, messages: [], attempts: 1, chat: async () => ({ text, stop: 'stop' }) });
  expect(answer).toMatchObject({ ok: true, value: { correct: true } });
});
