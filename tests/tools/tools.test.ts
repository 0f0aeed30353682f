import type { Passage } from '@sparring/core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { lookUp, toolsOf } from './caller';

const PASSAGES: Passage[] = [
  { title: 'Heron', text: 'The heron wades in shallow rivers.' },
  { title: 'Otter', text: 'The otter swims in rivers and eats fish.' },
];
let platform: TestPlatform;
beforeAll(async () => {
  platform = await startTestPlatform({ methods: [lookUp], patienceMs: 300 });
});
afterAll(() => platform.stop());

it('searches in a run, and reads a hit', async () => {
  const corpus = await platform.dataset('animals', 'corpus', PASSAGES);
  const held = await platform.dataset('questions', 'tasks', [{ question: 'Who eats fish?', answers: ['Otter'] }]);
  const rest = { data: { corpus }, evaluation: { datasets: { held } } };
  const run = await platform.run({ method: lookUp.id, training: { steps: 0 }, ...rest });
  const [hit] = run.evaluations[0]?.outcome.value.hits ?? [];
  expect(hit.title).toBe('Otter');
  const { call } = await toolsOf(platform.services, rest);
  expect(await call('read', { url: hit.url })).toEqual({ ok: true, ...PASSAGES[1] });
});
