import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { withChanges } from '@sparring/core';
import { seal } from '@sparring/db';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform, until } from '../support/platform';
import { rightAnswer, sumsSpec } from '../support/sums';

let platform: TestPlatform;
let base: Record<string, unknown>;
let run: Awaited<ReturnType<TestPlatform['run']>>;
const spec = (changes: Record<string, unknown> = {}) => withChanges(base, changes) as Record<string, unknown>;

async function finished(kind: 'preflight' | 'rescore' | 'measure', started: Promise<{ id: string }>): Promise<any> {
  const { id } = await started;
  const job = await until(async () => {
    const seen = await platform.api.jobs[kind].query({ id });
    return seen.status === 'done' || seen.status === 'failed' ? seen : null;
  });
  expect(job.error).toBeNull();
  return job.result;
}

// The one right answer of each group is long-winded.
const reply = ({ prompt, index }: any) =>
  index === 0 ? `\\boxed{${rightAnswer(prompt)}}${'.'.repeat(40)}` : '\\boxed{999}';

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply } });
  base = withChanges(await sumsSpec(platform), { 'training.steps': 2, 'training.batchSize': 2 }) as any;
  run = await platform.run(base);
});
beforeEach(() => {
  Object.assign(platform.server.options, { reply, chat: undefined, intercept: undefined });
});
afterAll(() => platform.stop());

describe('re-scoring', () => {
  const rescore = (changes: Record<string, unknown>, regrade = false) =>
    finished('rescore', platform.api.experiments.rescore.mutate({ runId: run.id, changes, regrade, fromStep: 1 }));

  it('changes nothing under the same settings, even when graded again', async () => {
    for (const regrade of [false, true]) {
      expect((await rescore({}, regrade)).totals).toEqual({
        rollouts: 19,
        rewardsChanged: 0,
        advantagesChanged: 0,
        flipped: 0,
        skippedEpisodes: 0,
        failedGrades: 0,
      });
    }
  });

  it('shows flipped signs without sampling, and leaves the run as it was', async () => {
    const sampled = platform.server.samples.length;
    const { totals, listed } = await rescore({ 'config.overlongBuffer': 16 });
    expect(totals).toMatchObject({ rewardsChanged: 4, advantagesChanged: 16 });
    expect(listed.find(({ generation }: any) => generation === 'policy/0').reward).toEqual([1, 0]);

    platform.server.options.chat = ({ messages }) =>
      JSON.stringify({ reason: 'Round.', correct: JSON.stringify(messages).includes('999') });
    const judged = await rescore({ 'config.grader': 'judge', 'models.judge': { cluster: 'chat' } }, true);
    expect(judged.totals.flipped).toBe(16);
    expect(judged.listed[0]).toMatchObject({ flipped: true, why: [expect.stringContaining('Round.')] });
    expect(platform.server.samples).toHaveLength(sampled);
    expect(await platform.result(run.id)).toEqual(run);
  });

  it('skips episodes whose prompts would differ, and refuses what it cannot show', async () => {
    expect((await rescore({ 'prompts.answer': 'Now: {{question}}' }, true)).totals.skippedEpisodes).toBe(7);
    await expect(rescore({ 'training.steps': 1 })).rejects.toThrow('Fork the run');
    await expect(rescore({ 'grading.investigate.maxFollowUps': 1 })).rejects.toThrow('Re-grade');
    await expect(rescore({ 'config.grader': 'exact' })).rejects.toThrow('Re-grade');
  });
});

describe('pre-flight', () => {
  it('estimates the tokens of the real run, and trains nothing', async () => {
    const [updates, runs] = [platform.server.updates.length, await platform.db.prisma.run.count()];
    const { checks, estimate, roles, episodes } = await finished(
      'preflight',
      platform.api.experiments.preflight.mutate({ spec: base }),
    );
    expect(checks.filter(({ status }: any) => status !== 'ok')).toEqual([]);
    expect(Math.abs(estimate.tokens / run.run.tokens - 1)).toBeLessThan(0.02);
    expect([roles[0].parsed, episodes.length]).toEqual([1, 5]);
    expect([platform.server.updates.length, await platform.db.prisma.run.count(), platform.server.liveModels]).toEqual([
      updates,
      runs,
      [],
    ]);
  });

  it('names a row that is too long, replies that do not parse, and a model that is not served', async () => {
    const faults = async (changes: Record<string, unknown>) =>
      (await finished('preflight', platform.api.experiments.preflight.mutate({ spec: spec(changes) }))).checks
        .filter(({ status }: any) => status !== 'ok')
        .map(({ detail }: any) => detail)
        .join();
    platform.server.options.reply = () => 'Hmm.';
    const long = await platform.dataset('long', 'tasks', [{ question: 'x'.repeat(40_000), answers: ['1'] }]);
    expect(await faults({ 'data.train': long })).toMatch(
      /longest row of data.train has 40000 tokens.*0% of 3 could be parsed/,
    );
    expect(await faults({ 'models.policy.name': 'other' })).toContain('does not serve "other"');
  });
});

it('raises an alert once, keeps the last good checkpoint, and calls the webhook', async () => {
  const received: any[] = [];
  const hook = createServer(async (request, response) => {
    received.push(await json(request));
    response.end();
  }).listen(0, '127.0.0.1');
  await once(hook, 'listening');
  await platform.api.alerts.setWebhook.mutate({ url: `http://127.0.0.1:${(hook.address() as any).port}/secret-path` });
  platform.server.options.reply = (request) => (request.updates < 2 ? reply(request) : '\\boxed{999}');
  const { id } = await platform.run(
    spec({
      name: '<!channel>',
      training: { steps: 8, batchSize: 1, loss: { kl: 0 } },
      evaluation: undefined,
      checkpoints: { every: 2, keepLast: 3 },
    }),
  );
  expect(await platform.api.alerts.list.query({ runId: id })).toMatchObject([
    { kind: 'no_variance', step: 7, clearedStep: null, goodCheckpoint: { step: 2 } },
  ]);
  await until(() => received.length);
  hook.close();
  expect(received).toMatchObject([
    { text: expect.stringMatching(/^&lt;!channel&gt;, step 7/), alert: { kind: 'no_variance' }, run: { id } },
  ]);
  expect(JSON.stringify(await platform.api.alerts.webhook.query())).not.toContain('secret-path');
});

describe('experiments', () => {
  it('launches all of a sweep or none, and groups its seeds', async () => {
    const sweep = {
      spec: spec({ 'training.steps': 1, evaluation: undefined }),
      seeds: [1, 2],
      variants: ['base', 'rloo'],
    };
    const before = await platform.db.prisma.run.count();
    await expect(
      platform.api.experiments.sweep.mutate({ ...sweep, axes: { 'config.groupSize': [2, 1] } }),
    ).rejects.toThrow(/Nothing was launched.*groupSize=1/);
    expect(await platform.db.prisma.run.count()).toBe(before);
    const ids = (await platform.api.experiments.sweep.mutate({ ...sweep, axes: { 'config.groupSize': [2] } })).runs.map(
      ({ id }) => id!,
    );
    await Promise.all(ids.map(platform.settled));
    const groups = (await platform.api.compare.runs.query({ ids })).runs.map(({ seedGroup }) => seedGroup);
    expect(groups.map((group) => groups.indexOf(group))).toEqual([0, 1, 0, 1]);
  });

  it('evaluates and chats with the very weights of a checkpoint', async () => {
    const checkpoint = (await platform.api.runs.checkpoints.query({ id: run.id })).at(-1)!.id;
    platform.server.options.reply = ({ prompt, updates }) => `\\boxed{${updates === 2 ? rightAnswer(prompt) : 0}}`;
    const { id } = await platform.api.experiments.evaluate.mutate({ checkpoint, datasets: [{ dataset: 'held' }] });
    expect((await platform.settled(id)).metrics['eval/held/accuracy']).toEqual([[0, 1]]);
    expect((await platform.api.experiments.lineage.query({ id })).ancestors).toMatchObject([{ id: run.id }]);
    expect(
      await platform.api.experiments.chat.mutate({
        checkpoint,
        messages: [{ role: 'user', content: 'What is 4 + 1?' }],
      }),
    ).toMatchObject({ text: '\\boxed{5}' });
  });

  it('deletes a run and its files, once no fork needs them', async () => {
    const saved = platform.server.checkpoints.length;
    const parent = await platform.run(spec({ 'training.steps': 1, evaluation: undefined }));
    const fork = (await platform.api.runs.checkpoints.query({ id: parent.id })).at(-1)!.id;
    platform.server.options.reply = () => new Promise(() => {});
    const child = await platform.launch(spec({ fork }));
    await expect(platform.api.experiments.delete.mutate({ id: parent.id })).rejects.toThrow('still needs a checkpoint');
    await expect(platform.api.experiments.delete.mutate({ id: child })).rejects.toThrow('Cancel it first');
    await platform.api.runs.cancel.mutate({ id: child });
    await platform.settled(child);
    for (const id of [parent.id, child]) await platform.api.experiments.delete.mutate({ id });
    await until(() => platform.server.checkpoints.length === saved, 'the files to go');
    expect(await platform.db.prisma.episode.count({ where: { runId: parent.id } })).toBe(0);
  });
});

describe('graders', () => {
  it('keeps every version of a rubric, and refuses a stale edit', async () => {
    const save = (basedOn: number, weight: number) =>
      platform.api.rubrics.save.mutate({ name: 'r', basedOn, criteria: [{ name: 'a', description: 'b', weight }] });
    await save(0, 1);
    await save(1, 2);
    await expect(save(1, 3)).rejects.toThrow('has changed since');
    await expect(save(2, -1)).rejects.toThrow('positive weight');
    expect(
      (await platform.api.rubrics.versions.query({ name: 'r' })).map(({ criteria }) => criteria[0]!.weight),
    ).toEqual([2, 1]);
  });

  it('measures a grader against labels, with its failures apart', async () => {
    const body = 'Gold,Model answer,Label\n1/2,0.5,yes\n3,4,no\n"[1, 2]","(1, 2)",yes\n,7,no\n';
    const { upload } = await (
      await fetch(`${platform.url}/api/v1/uploads`, { method: 'POST', body, headers: platform.headers })
    ).json();
    const { agreement, disagreements } = await finished(
      'measure',
      platform.api.graders.measure.mutate({ upload, name: 'labels', grader: 'math' }),
    );
    expect(agreement).toMatchObject({ failed: 1, accuracy: 2 / 3, falseRejects: 1, falseAccepts: 0 });
    expect(disagreements.map(({ line, grade }: any) => [line, grade.status])).toEqual([
      [4, 'wrong'],
      [5, 'grader_failed'],
    ]);
  });
});

it('shows a webhook of a lost secret as none, and keeps no row of a removed one', async () => {
  const { setting } = platform.db.prisma;
  const where = { name: 'webhook' };
  const sealed = seal('{}', 'a lost secret');
  await setting.upsert({ where, create: { ...where, sealed }, update: { sealed } });
  expect(await platform.api.alerts.webhook.query()).toBeNull();
  await platform.api.alerts.setWebhook.mutate({ url: null });
  expect(await setting.count({ where })).toBe(0);
});
