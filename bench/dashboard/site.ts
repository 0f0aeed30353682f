import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type AppRouter, invite } from '@sparring/api';
import { checkSpec } from '@sparring/core';
import { asJson, type Database, migrate, newId, openDatabase } from '@sparring/db';
import { startPostgres } from '@sparring/db/embedded';
import { builtInMethods } from '@sparring/methods';
import { buildDashboard } from '@sparring/web/server';
import { createTRPCClient, httpLink } from '@trpc/client';

const SECRET = 'a secret for benchmarks alone, of no use';

/** `BENCH_SCALE=0.01` tries a benchmark on a hundredth of its data. */
export const scaled = (size: number) => Math.ceil(size * Number(process.env.BENCH_SCALE ?? 1));

/** An empty Postgres with the settings of `npm start`. */
export async function withDatabase<T>(use: (db: Database, folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'sparring-bench-'));
  const postgres = await startPostgres({ folder: join(folder, 'postgres'), password: 'bench' });
  const db = openDatabase(postgres.url);
  try {
    await migrate(postgres.url);
    return await use(db, folder);
  } finally {
    await db.close();
    await postgres.stop();
    await rm(folder, { recursive: true, force: true });
  }
}

/** Skips the checks of foreign keys, which take most of the time of a large insert. */
export async function fill({ pool }: Database, sql: string, values: unknown[] = []): Promise<void> {
  const client = await pool.connect();
  try {
    await client.query('SET session_replication_role = replica');
    await client.query(sql, values);
  } finally {
    client.release(true);
  }
}

/** A GRPO run with `steps` finished rounds, and nothing in them yet. */
export async function addRun(db: Database, id: string, steps: number, { learningRate = 1e-5, seed = 0 } = {}) {
  const given = { method: 'grpo', seed, data: { train: { dataset: 'bench' } }, training: { steps, learningRate } };
  const spec = asJson(checkSpec(given, builtInMethods).spec);
  const hashes = { data: {}, prompts: '' };
  await db.prisma.run.create({
    data: { id, name: 'GRPO', method: 'grpo', spec, hashes, status: 'completed', step: steps },
  });
  await fill(
    db,
    `INSERT INTO "Round" ("runId", number, kind, stage, step, cursors, done, tokens, seconds)
     SELECT $1, n, 'rl', '{}', n + 1, '{}', true, (n + 1) * 1024000::float8, (n + 1) * 11.0173::float8 FROM generate_series(0, $2 - 1) n`,
    [id, steps],
  );
}

/** Makes an account and gives its session's cookie, since a browser's requests cost more to check than a token's. */
async function signIn(db: Database, url: string): Promise<string> {
  const account = { email: `${newId()}@example.com`, password: 'a password for benchmarks' };
  const [, token = ''] = (await invite(db.prisma, 'viewer', 'the benchmark')).split('#');
  const api = createTRPCClient<AppRouter>({ links: [httpLink({ url: `${url}/api/trpc` })] });
  await api.account.join.mutate({ token, name: 'Benchmark', ...account });
  const headers = { 'content-type': 'application/json', origin: url };
  const reply = await fetch(`${url}/api/auth/sign-in/email`, {
    method: 'POST',
    headers,
    body: JSON.stringify(account),
  });
  if (!reply.ok) throw new Error(`Could not sign in: ${await reply.text()}`);
  return reply.headers.getSetCookie()[0]?.split(';')[0] ?? '';
}

export interface Site {
  url: string;
  cookie: string;
  api: ReturnType<typeof createTRPCClient<AppRouter>>;
  /** The most memory that the server's process has held. */
  peakMegabytes(): Promise<number>;
}

export async function withSite<T>(db: Database, pages: 'built' | 'none', use: (site: Site) => Promise<T>): Promise<T> {
  // As for the browser tests: measures the last build, whatever has changed in the pages since.
  if (pages === 'built' && !process.env.E2E_SKIP_BUILD) await buildDashboard();
  const child = fork(new URL('server.ts', import.meta.url), [db.url, SECRET, pages], { execArgv: ['--import', 'tsx'] });
  const exited = once(child, 'exit');
  try {
    const [url] = await Promise.race([once(child, 'message'), exited]);
    if (typeof url !== 'string') throw new Error('The web server did not start; the cause is above.');
    const cookie = await signIn(db, url);
    const api = createTRPCClient<AppRouter>({ links: [httpLink({ url: `${url}/api/trpc`, headers: { cookie } })] });
    const peakMegabytes = async () => {
      child.send('memory');
      return (await once(child, 'message'))[0];
    };
    return await use({ url, cookie, api, peakMegabytes });
  } finally {
    if (child.connected) child.disconnect();
    await exited;
  }
}
