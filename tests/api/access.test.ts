import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { appRouter, createApi, inviteOwner } from '@sparring/api';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { monitoringRoutes } from '../../apps/web/server/monitoring';
import { OPEN_PATHS } from '../../apps/web/server/pages';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { postTo, tokenOf } from './access-client';

let platform: TestPlatform;
let cookie: string;
const owner = { name: 'Owner', email: 'owner@example.org', password: 'a long password' };
const procedures = Object.entries(appRouter._def.procedures as Record<string, any>).map(([path, { _def }]) => ({
  path,
  type: _def.type,
  access: _def.meta?.access,
}));

const post = (path: string, body: unknown, headers = {}) => postTo(platform, path, body, headers);
const call = ({ path, type }: { path: string; type: string }, headers: Record<string, string> = {}) =>
  type === 'mutation' ? post(`/api/trpc/${path}`, {}, headers) : fetch(`${platform.url}/api/trpc/${path}`, { headers });
/** A stream reports its refusal in its body. */
const codeOf = async (response: Response) => /"code":"([A-Z_]+)"/.exec(await response.text())?.[1];

beforeAll(async () => {
  platform = await startTestPlatform({ worker: false });
});
afterAll(() => platform.stop());

it('creates the owner once, from the newest link only', async () => {
  const [old, token] = [tokenOf(await inviteOwner(platform.db)), tokenOf(await inviteOwner(platform.db))];
  expect((await post('/api/trpc/account.join', { ...owner, token: old })).status).toBe(400);
  const tries = await Promise.all(
    [owner, owner].map((account) => post('/api/trpc/account.join', { ...account, token })),
  );
  expect(tries.map(({ status }) => status).sort()).toEqual([200, 400]);
  expect(await inviteOwner(platform.db)).toBeNull();
  expect((await post('/api/auth/sign-up/email', { ...owner, email: 'other@example.org' })).status).toBe(401);

  expect((await post('/api/auth/sign-in/email', { ...owner, password: 'a wrong password' })).status).toBe(401);
  cookie = (await post('/api/auth/sign-in/email', owner)).headers.getSetCookie()[0]!.split(';')[0]!;
  expect(await (await call({ path: 'account.me', type: 'query' }, { cookie })).json()).toMatchObject({
    result: { data: { role: 'admin' } },
  });
});

describe('without a login', () => {
  it('only one-time links are open among the procedures', async () => {
    const open: string[] = [];
    for (const procedure of procedures)
      if ((await codeOf(await call(procedure))) !== 'UNAUTHORIZED') open.push(procedure.path);
    expect(open).toEqual(['invitation', 'join', 'passwordReset', 'resetPassword'].map((name) => `account.${name}`));
  });

  it('no other route is open', async () => {
    const { app } = createApi({
      services: platform.services,
      publicUrl: platform.url,
      uploadsDir: '',
      shutdown: AbortSignal.abort(),
    });
    const routes = app.routes.filter(({ path }) => path !== '/*' && !/^\/api\/(auth|trpc)\//.test(path));
    expect(routes.length).toBeGreaterThan(5);
    for (const { method, path } of routes) {
      const response = await fetch(platform.url + path.replace(/:\w+(\{.*\})?/g, 'x'), {
        method: method === 'ALL' ? 'GET' : method,
        headers: { authorization: 'Bearer spr_wrong' },
      });
      expect([path, response.status]).toEqual([path, 401]);
    }
  });

  it('of the routes beside the API, only the health check answers, and with no more than its status', async () => {
    const paths = [...monitoringRoutes(platform.services, undefined as never).keys()];
    const statuses = await Promise.all(paths.map(async (path) => [path, (await fetch(platform.url + path)).status]));
    expect(Object.fromEntries(statuses)).toEqual({ '/healthz': 200, '/metrics': 401 });
    expect(await (await fetch(`${platform.url}/healthz`)).json()).toEqual({ status: 'ok' });
  });

  it('only the pages for getting in are open', () => {
    const pages = (readdirSync(new URL('../../apps/web/src/app', import.meta.url), { recursive: true }) as string[])
      .filter((file) => /(^|\/)(page|route)\.tsx?$/.test(file))
      .map((file) => `/${file.replace(/\(.*?\)\/|\/?\w+\.tsx?$/g, '')}`);
    expect(pages).toEqual(expect.arrayContaining(['/', '/members']));
    expect(pages.filter((page) => OPEN_PATHS.test(page)).sort()).toEqual(['/join', '/join/reset', '/sign-in']);
  });
});

it('refuses a signed-in request from another origin', async () => {
  expect(
    (await post('/api/trpc/account.createToken', { name: 'x' }, { cookie, origin: 'http://127.0.0.1:1' })).status,
  ).toBe(403);
});

it('sends a content security policy that allows no other origin', async () => {
  const policy = (await fetch(`${platform.url}/api/v1/runs`)).headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'self';.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/\*|https?:|unsafe-eval/);
});

it('lets a viewer change nothing but their own tokens', async () => {
  const allowed = procedures.filter(({ type, access }) => type === 'mutation' && access === 'viewer');
  expect(allowed.map(({ path }) => path)).toEqual(['account.createToken', 'account.revokeToken', 'runs.check']);

  await platform.db.prisma.user.updateMany({ data: { role: 'viewer' } });
  // These two take a body themselves; the other routes go through the procedures above.
  for (const path of ['/api/v1/uploads', '/api/v1/datasets?name=x'])
    expect([path, (await post(path, {}, { cookie })).status]).toEqual([path, 403]);
});

it('gives a token the role of its owner, until it is revoked', async () => {
  const { id, token } = (await (await post('/api/trpc/account.createToken', { name: 'script' }, { cookie })).json())
    .result.data;
  const headers = { authorization: `Bearer ${token}` };
  for (const [role, refused] of [
    ['viewer', ['researcher', 'admin']],
    ['researcher', ['admin']],
  ] as const) {
    await platform.db.prisma.user.updateMany({ data: { role } });
    for (const procedure of procedures.filter(({ access }) => refused.includes(access as never))) {
      expect([procedure.path, await codeOf(await call(procedure, headers))]).toEqual([procedure.path, 'FORBIDDEN']);
    }
  }
  expect((await call({ path: 'runs.list', type: 'query' }, headers)).status).toBe(200);
  await post('/api/trpc/account.revokeToken', { id }, { cookie });
  expect((await call({ path: 'runs.list', type: 'query' }, headers)).status).toBe(401);
});

it('sends no stored key to a new address', async () => {
  const cluster = { name: 'lab', kind: 'tinker' as const, url: platform.server.url };
  await platform.api.clusters.save.mutate({ ...cluster, apiKey: 'tml-very-secret' });
  await expect(platform.api.clusters.save.mutate({ ...cluster, url: platform.url })).rejects.toThrow(
    'enter the key again',
  );
});

it('reads no file that a spec or an upload names', async () => {
  const spec = { method: 'grpo', data: { train: { file: join(platform.postgres.folder, 'postgres.log') } } };
  await expect(platform.api.runs.launch.mutate({ spec })).rejects.toThrow('Only `sparring run` reads `file`');
  await expect(platform.api.datasets.preview.mutate({ upload: '../postgres.log', name: 'x' })).rejects.toThrow(
    'That upload is gone',
  );
  expect((await post('/api/v1/uploads?path=../../escaped', {}, platform.headers)).status).toBe(400);
  expect(readdirSync(platform.postgres.folder)).not.toContain('escaped');
});

it('slows down guessing of passwords, whatever address the client claims', async () => {
  const statuses: number[] = [];
  for (let i = 0; i < 12; i++) {
    const claimed = { 'x-sparring-client': `127.0.1.${i}`, 'x-forwarded-for': `127.0.1.${i}` };
    statuses.push((await post('/api/auth/sign-in/email', { ...owner, password: 'a wrong password' }, claimed)).status);
  }
  expect(statuses.at(-1)).toBe(429);
});
