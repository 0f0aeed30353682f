import { type Method, withChanges } from '@sparring/core';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { answer, type Site, startSite } from '../../packages/tools/src/testing/loopback';
import { startTestPlatform, type TestPlatform, until } from '../support/platform';
import { answerSums, sumsSpec } from '../support/sums';
import { lookUp } from '../tools/caller';

/** It throws when its search fails, and in words of its own. */
const insisting: Method<any, any> = {
  ...lookUp,
  games: {
    find: {
      ...lookUp.games.find!,
      async play(ctx, input) {
        const found = (await lookUp.games.find!.play(ctx, input)) as { ok: boolean };
        if (!found.ok) throw new Error('Nothing to read.');
        return found;
      },
    },
  },
};

let platform: TestPlatform;
let site: Site;
let judged: Record<string, unknown>;
let searching: Record<string, unknown>;

const pauseOf = (id: string) =>
  until(async () => (await platform.db.prisma.run.findFirst({ where: { id, status: 'paused' } })) ?? undefined);
const completion = (id: string) =>
  until(async () => (await platform.api.runs.get.query({ id })).status === 'completed');
function failJudge(status: number, message: string) {
  platform.server.options.intercept = ({ route }) =>
    route === 'chat/completions' ? { status, body: { error: { message } } } : undefined;
}

beforeAll(async () => {
  const script = { reply: answerSums, chat: () => JSON.stringify({ reason: 'Compared.', correct: true }) };
  [platform, site] = await Promise.all([
    startTestPlatform({ script, methods: [insisting], worker: { retryMs: 500 }, patienceMs: 100 }),
    startSite(),
  ]);
  judged = withChanges(await sumsSpec(platform), {
    models: { policy: {}, judge: { cluster: 'chat' } },
    'config.grader': 'judge',
    'training.steps': 1,
    evaluation: undefined,
  }) as typeof judged;
  await platform.db.prisma.cluster.create({ data: { name: 'wiki', kind: 'retriever', url: site.url } });
  const held = await platform.dataset('questions', 'tasks', [{ question: 'Who eats fish?', answers: ['Otter'] }]);
  searching = {
    method: insisting.id,
    training: { steps: 0 },
    evaluation: { datasets: { held } },
    search: { retriever: 'server', endpoint: 'wiki' },
  };
});
beforeEach(() => {
  platform.server.options.intercept = undefined;
});
afterAll(() => Promise.all([platform.stop(), site.close()]));

it('waits for a person when the judge refuses, even in the words of an outage', async () => {
  failJudge(400, 'The call to the judge failed: upstream is unavailable (for good)');
  expect(await pauseOf(await platform.launch(judged))).toMatchObject({ retryAt: null });
});

it('resumes by itself when the judge was unavailable', async () => {
  failJudge(503, 'Loading');
  const id = await platform.launch(judged);
  expect(await pauseOf(id)).toMatchObject({ retryAt: expect.any(Date) });
  platform.server.options.intercept = undefined;
  await completion(id);
  expect((await platform.result(id)).metrics['policy/status/judge_failed']).toEqual([[1, 0]]);
});

it('tells the two apart when a method throws over a failed tool', async () => {
  site.routes['/retrieve'] = answer(400);
  expect(await pauseOf(await platform.launch(searching))).toMatchObject({ retryAt: null });
  site.routes['/retrieve'] = answer(503);
  const id = await platform.launch(searching);
  expect(await pauseOf(id)).toMatchObject({ retryAt: expect.any(Date) });
  site.routes['/retrieve'] = () => ({ result: [[{ title: 'Otter', text: 'It swims.' }]] });
  await completion(id);
});
