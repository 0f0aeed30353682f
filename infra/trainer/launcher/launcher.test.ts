import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm, utimes, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { buildOnce } from './cache';
import { PythonMissingError, prepareTestModel, startTrainer } from './index';

let folder: string;
beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), 'sparring-launcher-'));
});
afterEach(async () => {
  vi.unstubAllEnvs();
  await rm(folder, { recursive: true, force: true, maxRetries: 5 });
});

describe('the cache', () => {
  beforeEach(() => {
    vi.stubEnv('SPARRING_CACHE_DIR', folder);
  });
  const makeFolder = (draft: string) => mkdir(draft);

  it('builds once for callers that arrive together', async () => {
    const build = vi.fn(makeFolder);
    const built = await Promise.all([1, 2, 3].map(() => buildOnce('thing', {}, build)));
    expect(built).toEqual([1, 2, 3].map(() => join(folder, 'thing')));
    expect(build).toHaveBeenCalledTimes(1);
  });

  it('keeps nothing of a failed build', async () => {
    const failing = buildOnce('thing', {}, async (draft) => {
      await mkdir(draft);
      throw new Error('no network');
    });
    await expect(failing).rejects.toThrow('no network');
    expect(await readdir(folder)).toEqual([]);
  });

  it('clears up after a killed build', async () => {
    await mkdir(join(folder, 'thing.partial-abc'));
    await mkdir(join(folder, 'thing.lock'));
    await utimes(join(folder, 'thing.lock'), 0, 0);
    await buildOnce('thing', {}, makeFolder);
    expect(await readdir(folder)).toEqual(['thing']);
  });

  it('rebuilds a folder that has lost what it needs', async () => {
    await mkdir(join(folder, 'thing'));
    await buildOnce('thing', { needs: 'python' }, async (draft) => {
      await mkdir(draft);
      await writeFile(join(draft, 'python'), '');
    });
    expect(existsSync(join(folder, 'thing', 'python'))).toBe(true);
  });

  it('says in one line what to install when the chosen Python is unusable', async () => {
    vi.stubEnv('SPARRING_PYTHON', join(folder, 'absent'));
    const error = await prepareTestModel().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(PythonMissingError);
    expect(error.message).toMatch(/^.*Install Python 3\.11.*$/);
  });

  it('stops when it is aborted', async () => {
    const controller = new AbortController();
    const preparing = prepareTestModel({ signal: controller.signal, onProgress: () => controller.abort() });
    await expect(preparing).rejects.toMatchObject({ name: 'AbortError' });
    expect(await readdir(folder)).toEqual([]);
  });
});

describe('the server', () => {
  let prepared: Awaited<ReturnType<typeof prepareTestModel>>;
  beforeAll(async () => {
    prepared = await prepareTestModel();
  });
  const options = () => ({
    python: prepared.python,
    model: prepared.testModel,
    stateDir: join(folder, 'state'),
    apiKey: 'tml-test',
    logFile: join(folder, 'logs', 'trainer.log'),
  });

  it('is not set up a second time', async () => {
    const onProgress = vi.fn();
    expect(await prepareTestModel({ onProgress })).toEqual(prepared);
    expect(onProgress).not.toHaveBeenCalled();
  });

  it('starts with its key, keeps its port and stops', async () => {
    const trainer = await startTrainer(options());
    onTestFinished(trainer.stop);
    const status = async (key: string) =>
      (await fetch(`${trainer.url}/api/v1/create_session`, { method: 'POST', headers: { 'X-API-Key': key } })).status;
    expect([await status('tml-test'), await status('wrong')]).toEqual([200, 401]);
    const port = Number(new URL(trainer.url).port);
    await expect(startTrainer({ ...options(), port })).rejects.toThrow(/address already in use/);
    await trainer.stop();
    await expect(status('tml-test')).rejects.toThrow();
  });

  it('names a missing model', async () => {
    await expect(startTrainer({ ...options(), model: join(folder, 'absent') })).rejects.toThrow(/no model at .*absent/);
  });

  it('exits when its parent is killed', async () => {
    const script = `const { startTrainer } = await import(${JSON.stringify(new URL('index.ts', import.meta.url))});
      console.log((await startTrainer(${JSON.stringify(options())})).url);`;
    const parent = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
    onTestFinished(() => void parent.kill('SIGKILL'));
    const url = String((await once(parent.stdout, 'data'))[0]).trim();
    const answers = () => fetch(`${url}/api/v1/healthz`).then(Boolean, () => false);
    expect(await answers()).toBe(true);
    parent.kill('SIGKILL');
    await expect.poll(answers, { timeout: 60_000, interval: 200 }).toBe(false);
  });
});
