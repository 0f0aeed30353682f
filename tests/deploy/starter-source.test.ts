import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { readLocalTrainer } from '@sparring/db';
import { FALLBACK_STARTER, PUBLISHED_STARTER, prepareTestModel } from '@sparring/trainer';
import { afterAll, beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { modelToStart, resolveModel } from '../../apps/cli/src/platform/trainer/model';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { answerSums, sumsSpec } from '../support/sums';

const [FIRST, LATER] = ['a'.repeat(40), 'b'.repeat(40)];
const FILES = ['config.json', 'model.safetensors'];
const cache = mkdtempSync(join(tmpdir(), 'sparring-hub-'));
let platform: TestPlatform;
let testModel: string;
/** For each model, its newest revision or the status that is answered. */
let served: Record<string, string | number>;

/** A hub whose files hold their model's id and revision. */
const hub = createServer((request, response) => {
  const [, id = '', route, wanted = 'main'] =
    /^(?:\/api\/models)?\/([^/]+\/[^/]+)\/(resolve|revision|tree)\/(\w+)/.exec(request.url ?? '') ?? [];
  const newest = served[id] ?? 404;
  if (typeof newest === 'number') return void response.writeHead(newest).end();
  const sha = wanted === 'main' ? newest : wanted;
  const content = `${id}@${sha}`;
  const oid = createHash('sha1').update(content).digest('hex');
  const body = {
    revision: JSON.stringify({ id, sha, siblings: FILES.map((rfilename) => ({ rfilename })) }),
    tree: JSON.stringify(FILES.map((path) => ({ type: 'file', path, size: content.length, oid }))),
    resolve: content,
  }[route!]!;
  response.writeHead(200, { 'x-repo-commit': sha, etag: `"${oid}"`, 'content-length': body.length }).end(body);
});

const resolve = (named = 'starter') => resolveModel(platform.db.prisma, named, {});
const weightsOf = ({ source }: { source: string }) => readFileSync(join(source, 'model.safetensors'), 'utf8');
const remembered = async () => (await readLocalTrainer(platform.db.prisma)).starter;

function forgetDownloads() {
  for (const name of readdirSync(cache)) if (name.includes('@')) rmSync(join(cache, name), { recursive: true });
}

beforeAll(async () => {
  const prepared = await prepareTestModel();
  const environment = dirname(dirname(prepared.python));
  symlinkSync(environment, join(cache, basename(environment)));
  testModel = prepared.testModel;
  platform = await startTestPlatform({ script: { reply: answerSums, models: ['/models/mine'] } });
  await once(hub.listen(0, '127.0.0.1'), 'listening');
  vi.stubEnv('SPARRING_CACHE_DIR', cache);
  vi.stubEnv('HF_HOME', join(cache, 'home'));
  vi.stubEnv('HF_TOKEN', '');
  vi.stubEnv('HF_ENDPOINT', `http://127.0.0.1:${(hub.address() as AddressInfo).port}`);
});
beforeEach(async () => {
  forgetDownloads();
  await platform.db.prisma.localTrainer.deleteMany();
});
afterAll(async () => {
  hub.close();
  await platform.stop();
  rmSync(cache, { recursive: true });
});

it("takes the publisher's model, and keeps to that revision when the cache is lost and the hub has moved on", async () => {
  served = { [PUBLISHED_STARTER]: FIRST };
  const model = await resolve();
  expect([model.name, model.caveat, weightsOf(model)]).toEqual(['starter', undefined, `${PUBLISHED_STARTER}@${FIRST}`]);
  forgetDownloads();
  served = { [PUBLISHED_STARTER]: LATER };
  expect(weightsOf(await resolve())).toBe(`${PUBLISHED_STARTER}@${FIRST}`);
});

it('takes gpt2 for good where the hub refuses, and then gives no other weights that name', async () => {
  served = { [FALLBACK_STARTER]: FIRST };
  expect(await resolve()).toMatchObject({ name: 'starter', caveat: expect.stringContaining('weaker') });
  served[PUBLISHED_STARTER] = FIRST;
  expect(weightsOf(await resolve())).toBe(`${FALLBACK_STARTER}@${FIRST}`);
  expect((await resolve(testModel)).name).toBe(testModel);
});

it('remembers nothing of a hub that fails, and says how to name a folder when there is no model at all', async () => {
  served = { [PUBLISHED_STARTER]: 503, [FALLBACK_STARTER]: 503 };
  await expect(resolve()).rejects.toThrow(/503.*name its folder.*SPARRING_MODEL/);
  served[FALLBACK_STARTER] = FIRST;
  expect(await resolve()).toMatchObject({ name: FALLBACK_STARTER, caveat: expect.stringContaining('asks again') });
  expect(await remembered()).toBeUndefined();
});

it('lets a named model stand in for `starter` only while the data folder has none', async () => {
  const models = { policy: { name: 'starter' } };
  const spec = { ...(await sumsSpec(platform)), models, training: { steps: 1, batchSize: 1 } };
  expect((await platform.run(spec)).run.setup).toMatchObject({ models: { policy: { baseModel: '/models/mine' } } });
  expect(await resolve(testModel)).toMatchObject({ name: 'starter', source: testModel });
  await expect(platform.run(spec)).rejects.toThrow(/does not serve "starter".*Clusters page/);
});

it.each([
  [{}, undefined, 'starter'],
  [{}, 'flag', 'flag'],
  [{ chosen: 'picked' }, undefined, 'picked'],
  [{ chosen: 'picked', chosenOver: 'flag' }, 'flag', 'picked'],
  [{ chosen: 'picked', chosenOver: 'flag' }, 'new', 'new'],
])('with %j and --model %s, starts %s', (stored, flag, model) => {
  expect(modelToStart(stored, flag)).toBe(model);
});
