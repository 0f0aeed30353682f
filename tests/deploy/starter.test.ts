import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AppRouter } from '@sparring/api';
import { prepareTestModel } from '@sparring/trainer';
import { makeTestVlm } from '@sparring/trainer/testing';
import { createTRPCClient, httpLink, type TRPCClient } from '@trpc/client';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { openDataDir } from '../../apps/cli/src/platform/data-dir';
import { type Platform, startPlatform } from '../../apps/cli/src/platform/platform';
import { cli } from '../support/cli';
import { until } from '../support/platform';

/** What the release wrote for a run on its starter, the 4-bit copy, paused on the way. See fixtures/write-starter.ts. */
const RELEASED = fileURLToPath(new URL('fixtures/starter-43a3c2e.tar.gz', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'sparring-starter-'));
const [data, tiny] = [join(folder, 'data'), join(folder, 'tiny')];
let platform: Platform | undefined;
let api: TRPCClient<AppRouter>;
let run: { id: string; checkpoint: string };

async function start(model?: string) {
  await platform?.stop();
  const dataDir = openDataDir(data);
  platform = (await startPlatform(dataDir, { model, pages: 'none', worker: true, trainer: 'optional' })) as Platform;
  const headers = { authorization: `Bearer ${dataDir.token}` };
  api = createTRPCClient<AppRouter>({ links: [httpLink({ url: `${platform.url}/api/trpc`, headers })] });
}

const settled = () =>
  until(async () => {
    const trainer = await api.trainer.get.query();
    return trainer && !trainer.activity && trainer;
  }, 'the trainer to settle');

const ended = (id: string) =>
  until(async () => {
    const { status, message } = await api.runs.get.query({ id });
    return !['queued', 'running'].includes(status) && { status, message };
  }, 'the run to end');

const chat = () =>
  api.experiments.chat.mutate({
    checkpoint: run.checkpoint,
    messages: [{ role: 'user', content: 'What is the capital of France?' }],
    opening: 'The capital of France is',
    maxTokens: 1,
    temperature: 0,
  });

async function fork() {
  const { spec } = await api.runs.get.query({ id: run.id });
  return (await api.runs.launch.mutate({ spec: { ...spec, fork: run.checkpoint } })).id;
}

beforeAll(async () => {
  const { python } = await prepareTestModel();
  for (const name of ['DATABASE_URL', 'REDIS_URL', 'SPARRING_SECRET']) vi.stubEnv(name, '');
  vi.stubEnv('HF_HUB_OFFLINE', '1');
  const [restored] = await Promise.all([cli(['restore', RELEASED, '--data-dir', data]), makeTestVlm(python, tiny)]);
  expect(restored.code, restored.stderr).toBe(0);
  await start();
  const saved = await platform!.services.db.prisma.checkpoint.findFirstOrThrow({ orderBy: { round: 'desc' } });
  run = { id: saved.runId, checkpoint: saved.id };
});
afterAll(async () => {
  await platform?.stop();
  rmSync(folder, { recursive: true, force: true });
});

it("chats with, resumes and forks a release's checkpoints on their own base, which cannot change meanwhile", async () => {
  expect((await settled()).serving).toMatchObject({ name: 'starter', title: expect.stringContaining('4-bit') });
  expect((await chat()).text).toContain('Paris');
  await api.runs.resume.mutate({ id: run.id });
  await expect(api.trainer.setModel.mutate({ model: tiny })).rejects.toThrow(/is using the trainer/);
  const ends = await Promise.all([run.id, await fork()].map(ended));
  expect(ends).toEqual(Array(2).fill({ status: 'completed', message: null }));
});

it('keeps its model when a change fails, and records who asked', async () => {
  await expect(api.trainer.setModel.mutate({ model: '../up' })).rejects.toThrow(/full path of a folder/);
  await api.trainer.setModel.mutate({ model: join(folder, 'absent') });
  await expect(api.trainer.setModel.mutate({ model: tiny })).rejects.toThrow(/still preparing/);
  expect(await settled()).toMatchObject({ serving: { name: 'starter' }, error: expect.stringMatching(/no model at/) });
  expect((await chat()).text).toContain('Paris');
  const { entries } = await api.audit.list.query({ search: 'trainer.setModel', outcome: 'ok' });
  expect(entries.map(({ detail }) => detail)).toEqual([`model=${join(folder, 'absent')}`]);
});

it("keeps an admin's pick across a restart, refuses the old checkpoints on it, and takes them again on their own base", async () => {
  await api.trainer.setModel.mutate({ model: `${tiny}/` });
  expect((await settled()).serving).toMatchObject({ name: tiny, device: { device: expect.any(String) } });
  await expect(chat()).rejects.toThrow(/base model is starter.*Pick starter/);
  expect((await ended(await fork())).message).toMatch(/does not serve "starter"/);
  await start();
  await expect.poll(async () => JSON.stringify(await api.trainer.get.query()), { timeout: 60_000 }).toContain(tiny);
  await start((await prepareTestModel()).testModel);
  expect((await chat()).text).toContain('Paris');
});
