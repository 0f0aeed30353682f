import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { appRouter } from '@sparring/api';
import { specSchema } from '@sparring/core';
import { writeBackup } from '@sparring/db/backup';
import { log } from '@sparring/engine';
import { builtInMethods } from '@sparring/methods';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { startTestPlatform, TEST_SECRET, type TestPlatform } from '../support/platform';
import { answerSums, sumsSpec } from '../support/sums';
import { newMember, PASSWORD } from './access-client';

let platform: TestPlatform;
const procedures = Object.entries(appRouter._def.procedures as Record<string, any>);

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply: answerSums }, patienceMs: 500 });
});
afterAll(() => platform.stop());

it('shows no key in any reply, export, log or backup, even when a server repeats it in an error', async () => {
  const { api, server, url, headers } = platform;
  const written = [vi.spyOn(process.stderr, 'write'), vi.spyOn(console, 'error'), vi.spyOn(console, 'log')];
  log.level = 'debug';
  const [cluster, hook, search] = ['tml-cluster-key-8812', 'hook-path-8812', 'search-key-8812'];
  const member = await newMember(platform, 'member', 'admin');
  const seen: unknown[] = [
    await api.clusters.save.mutate({ name: 'lab', kind: 'tinker', url: server.url, apiKey: cluster }),
    await api.clusters.save
      .mutate({ name: 'bad', kind: 'tinker', url: server.url, apiKey: `${cluster} x` })
      .catch(String),
    await api.alerts.setWebhook.mutate({ url: `${server.url}/${hook}` }),
    await api.alerts.testWebhook.mutate().catch(String),
    await api.tools.web.save.mutate({ serperUrl: server.url, serperKey: search }),
  ];
  const spec = { ...(await sumsSpec(platform)), models: { policy: { cluster: 'lab' } }, training: { steps: 1 } };
  const { id } = await platform.run(spec);

  server.options.intercept = ({ route }) =>
    route === 'optim_step' ? { status: 401, body: { detail: `Wrong key: ${cluster}` } } : undefined;
  const failed = await platform.settled(await platform.launch(spec));
  expect(failed.status).not.toBe('completed');
  server.options.intercept = () => ({ status: 401, body: { detail: `Wrong key: ${cluster}` } });

  const read = async (path: string) => {
    const response = await fetch(url + path, { headers });
    seen.push(await response.text());
    return Number(response.ok);
  };
  const { paths } = await (await fetch(`${url}/api/v1/openapi.json`, { headers })).json();
  let answered = await read('/metrics');
  for (const run of [id, failed.id]) {
    const input = encodeURIComponent(JSON.stringify({ id: run, runId: run, ids: [run], name: 'lab' }));
    for (const [path, { _def }] of procedures)
      if (_def.type === 'query') answered += await read(`/api/trpc/${path}?input=${input}`);
    for (const path of Object.keys(paths).filter((each) => paths[each].get))
      answered += await read(
        `/api/v1${path
          .replace(/^\/api\/v1/, '')
          .replace('{id}', run)
          .replace(/\{\w+\}/g, '0')}`,
      );
  }
  server.options.intercept = undefined;
  expect(answered).toBeGreaterThan(60);

  const archive = new PassThrough();
  const [bytes] = await Promise.all([buffer(archive), writeBackup(archive, { url: platform.db.url })]);
  const everything = JSON.stringify([seen, written.map(({ mock }) => mock.calls), gunzipSync(bytes).toString()]);
  log.level = 'warn';
  vi.restoreAllMocks();
  expect(everything).toContain('alerts.setWebhook');
  const cookie = decodeURIComponent(member.session.cookie.split('=')[1]!).split('.')[0]!;
  const secrets = [cluster, hook, search, TEST_SECRET, PASSWORD, member.token, cookie];
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
});

/** The dotted paths of a schema's fields that are addresses by their format or their name. */
function addressFields(schema: z.ZodType, prefix: string): string[] {
  const walk = (node: any, path: string): string[] => {
    if (typeof node !== 'object' || node === null) return [];
    const own = node.format === 'uri' || /(url|uri|address|host)s?$/i.test(path.split('.').at(-1)!) ? [path] : [];
    const inner = [
      node.items,
      node.additionalProperties,
      ...(node.anyOf ?? []),
      ...(node.oneOf ?? []),
      ...(node.allOf ?? []),
    ];
    return [
      ...own,
      ...inner.flatMap((each) => walk(each, path)),
      ...Object.entries(node.properties ?? {}).flatMap(([name, each]) => walk(each, `${path}.${name}`)),
    ];
  };
  return [...new Set(walk(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }), prefix))];
}

it('takes addresses from admins alone: no other procedure has a field for one, nor has any spec', () => {
  const fieldsOf = (forAdmins: boolean) =>
    procedures
      .filter(([, { _def }]) => (_def.meta.access === 'admin') === forAdmins)
      .flatMap(([path, { _def }]) => _def.inputs.flatMap((input: z.ZodType) => addressFields(input, path)));
  expect(fieldsOf(true)).toEqual(expect.arrayContaining(['clusters.save.url', 'alerts.setWebhook.url']));
  expect(fieldsOf(false)).toEqual([]);
  expect(builtInMethods.flatMap((method) => addressFields(specSchema(method), method.id))).toEqual([]);
});

it('takes neither a folder for a tokenizer, nor an address for a cluster, from a spec', async () => {
  const folder = join(platform.postgres.folder, 'tokenizer');
  mkdirSync(folder);
  // Reading it would end in an error that names this file.
  writeFileSync(join(folder, 'tokenizer.json'), 'not JSON');
  const { server } = platform;
  const base = await sumsSpec(platform);
  const outcome = (policy: object, changes = {}) =>
    platform.launch({ ...base, ...changes, models: { policy } }).then(async (id) => {
      const { status, message } = await platform.settled(id);
      return `${status}: ${message}`;
    }, String);

  // A server with no tokenizer of its own is where a model's name is looked up.
  server.options.features = [];
  await platform.api.clusters.save.mutate({ name: 'bare', kind: 'tinker', url: server.url });
  expect(await outcome({ cluster: 'bare', name: folder })).toContain('does not serve');
  expect(await outcome({ cluster: 'chat', name: folder }, { training: { steps: 0 } })).toBe('completed: null');
  expect(await outcome({ cluster: server.url })).toContain('There is no cluster');

  await platform.api.clusters.save.mutate({ name: 'bare', kind: 'tinker', url: server.url, tokenizer: folder });
  expect(await outcome({ cluster: 'bare' })).toContain('tokenizer.json');
});
