import { execFile, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { AppRouter } from '@sparring/api';
import { range } from '@sparring/core';
import { migrate, unseal, withClient } from '@sparring/db';
import { freePort, startPostgres } from '@sparring/db/embedded';
import { TinkerClient } from '@sparring/models';
import { startScriptedServer } from '@sparring/models/scripted';
import { createTRPCClient, httpLink } from '@trpc/client';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { cli, startCli } from '../support/cli';
import { until } from '../support/platform';
import { startTestRedis } from '../support/redis';
import { answerSums } from '../support/sums';
import { COMPOSE_FILE, composeServices } from './compose-file';

const SECRETS = {
  SPARRING_SECRET: '5e'.repeat(32),
  POSTGRES_PASSWORD: '9a'.repeat(32),
  REDIS_PASSWORD: '7c'.repeat(32),
};
const services = composeServices(SECRETS);

describe('the compose file', () => {
  it('has no default for any secret', () => {
    for (const name of Object.keys(SECRETS)) {
      expect(() => composeServices({ ...SECRETS, [name]: '' })).toThrow(`${name} is missing`);
      expect(readFileSync(join(COMPOSE_FILE, '../infra/docker/env.example'), 'utf8')).toContain(`\n${name}=\n`);
    }
  });

  it('runs nothing as root, checks the health of all that stays up, and publishes one port, on loopback', () => {
    const all = Object.entries(services);
    expect(all.filter(([, { user }]) => !user || /^(root|0)\b/.test(user))).toEqual([]);
    expect(all.filter(([, { healthcheck }]) => !healthcheck).map(([name]) => name)).toEqual(['migrate']);
    expect(all.flatMap(([, { ports = [] }]) => ports)).toEqual(['127.0.0.1:3000:3000']);
  });

  const compose = [['docker', 'compose'], ['docker-compose']].find(
    ([program, ...args]) => spawnSync(program!, [...args, 'version']).status === 0,
  );
  it.skipIf(!compose)('is accepted by Compose, with both profiles', () => {
    const [program, ...args] = [
      ...compose!,
      '-f',
      COMPOSE_FILE,
      '--profile',
      'cpu',
      '--profile',
      'gpu',
      'config',
      '-q',
    ];
    const { status, stderr } = spawnSync(program!, args, { env: { ...process.env, ...SECRETS }, encoding: 'utf8' });
    expect(status, stderr).toBe(0);
  });
});

describe('its commands and environment, run natively', () => {
  const folder = mkdtempSync(join(tmpdir(), 'sparring-compose-'));
  const stops: (() => unknown)[] = [() => rmSync(folder, { recursive: true, force: true })];
  /** All that differs from the containers: addresses and the volume's path. */
  const native: [RegExp, string][] = [
    [/^\/data$/, join(folder, 'data')],
    [/^0\.0\.0\.0$|(?<=\/\/)trainer(?=:)/, '127.0.0.1'],
  ];
  let model: Awaited<ReturnType<typeof startScriptedServer>>;
  let redis: Redis;

  async function container(name: string) {
    const { command, environment, healthcheck } = services[name]!;
    const port = String(await freePort());
    const adapt = (text: string) =>
      native.reduce(
        (done, [from, to]) => done.replace(from, to),
        text.replace(/(?<=^|:)(3000|8000|9464)(?=$|\/)/, port),
      );
    const env = Object.fromEntries(
      Object.entries(environment).flatMap(([key, value]) => (value === null ? [] : [[key, adapt(value)]])),
    );
    const [, program, ...args] = healthcheck?.test.map(adapt) ?? [];
    const healthy = () => promisify(execFile)(program!, args).then(Boolean, () => false);
    return { command: command.map(adapt), env, healthy };
  }

  async function up(name: string) {
    const { command, env, healthy } = await container(name);
    const running = startCli(command, { cwd: folder, env });
    stops.push(() => running.child.kill('SIGINT') && running.ended);
    const ready = async () => {
      if (running.child.exitCode !== null) throw new Error(`${name} ended: ${running.output.stderr}`);
      return healthy();
    };
    await until(ready, `${name} to be healthy`, 600_000);
    return running;
  }

  async function once(name: string, changes: Record<string, string> = {}) {
    const { command, env } = await container(name);
    return cli(command, { cwd: folder, env: { ...env, ...changes } });
  }

  beforeAll(async () => {
    const { POSTGRES_PASSWORD, POSTGRES_DB } = services.postgres!.environment;
    const postgres = await startPostgres({ folder: join(folder, 'pg'), password: POSTGRES_PASSWORD!, durable: false });
    const queue = await startTestRedis();
    [model, redis] = [await startScriptedServer({ reply: answerSums }), new Redis(queue.url)];
    stops.push(postgres.stop, queue.stop, model.close, () => redis.disconnect());
    await withClient(postgres.url, (client) => client.query(`CREATE DATABASE ${POSTGRES_DB}`));
    const flags = services.redis!.command.slice(1).map((flag) => flag.replace(/^--/, ''));
    for (let i = 0; i < flags.length; i += 2) await redis.config('SET', flags[i]!, flags[i + 1]!);
    native.push([/postgres:5432/, new URL(postgres.url).host], [/redis:6379/, new URL(queue.url).host]);
  });
  afterAll(async () => {
    for (const stop of stops.reverse()) await stop();
  });

  it('start only on a migrated database, and with its secret', async () => {
    const refusal = (text: RegExp) => ({ code: 1, stderr: expect.stringMatching(text) });
    expect(await once('worker')).toMatchObject(refusal(/^sparring: .*Run `sparring migrate` first.\n$/));
    expect(await once('migrate', { SPARRING_SECRET: '' })).toMatchObject(
      refusal(/^sparring: Set SPARRING_SECRET.*\n$/),
    );
    expect(await once('migrate')).toMatchObject({ code: 0, stdout: expect.stringContaining('Applied') });
    expect(await once('worker', { SPARRING_SECRET: 'x'.repeat(32) })).toMatchObject(refusal(/The secret differs/));
  });

  it('let the first admin in, and finish a run from a remote command line while a worker drains', async () => {
    const replicas = range(Number(services.worker!.deploy!.replicas)).map(() => up('worker'));
    const [web, ...workers] = await Promise.all([up('web'), ...replicas]);
    const link = new URL((await until(() => /http\S+\/join#\S+/.exec(web.output.stdout)))[0]);
    expect((await fetch(link)).status).toBe(200);

    const headers: Record<string, string> = { origin: link.origin };
    const api = createTRPCClient<AppRouter>({ links: [httpLink({ url: `${link.origin}/api/trpc`, headers })] });
    const owner = { name: 'Owner', email: 'owner@example.org', password: 'a long password' };
    await api.account.join.mutate({ ...owner, token: link.hash.slice(1) });
    const signedIn = await fetch(`${link.origin}/api/auth/sign-in/email`, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(owner),
    });
    headers.cookie = signedIn.headers.getSetCookie()[0]!.split(';')[0]!;
    const { token } = await api.account.createToken.mutate({ name: 'laptop' });

    await api.clusters.save.mutate({ name: 'lab', kind: 'tinker', url: model.url });
    writeFileSync(join(folder, 'sums.csv'), 'question,answer\nWhat is 1 + 1?,2\nWhat is 2 + 1?,3\n');
    writeFileSync(
      join(folder, 'spec.yaml'),
      'method: grpo\nmodels: {policy: {cluster: lab}}\ndata: {train: {file: sums.csv}}\ntraining: {steps: 4, batchSize: 2}\n',
    );
    const [leaving] = workers;
    model.options.intercept = ({ route }) => {
      if (route === 'optim_step' && !leaving!.child.killed) leaving!.child.kill('SIGTERM');
      return undefined;
    };
    const run = await cli(['run', 'spec.yaml', '--json'], {
      cwd: folder,
      env: { SPARRING_URL: link.origin, SPARRING_TOKEN: token },
    });
    expect(JSON.parse(run.stdout || '{}'), run.stderr).toMatchObject({ status: 'completed', steps: 4 });
    const left = await leaving!.ended;
    expect([left.code, left.stderr]).toEqual([0, expect.stringMatching(/"level":"info".*drain/i)]);
    expect(await redis.dbsize()).toBeGreaterThan(0);

    web.child.kill('SIGTERM');
    expect((await web.ended).code).toBe(0);
    const printed = JSON.stringify([web, ...workers].map(({ output }) => output));
    for (const secret of [...Object.values(SECRETS), token, owner.password]) expect(printed).not.toContain(secret);
  }, 900_000);

  it('register the trainer as a cluster that answers to its stored key', async () => {
    const { env } = await container('trainer-cpu');
    await migrate(env.DATABASE_URL!);
    const trainer = await up('trainer-cpu');
    await until(() => trainer.output.stdout, 'the trainer to register');
    const { rows } = await withClient(env.DATABASE_URL!, (client) =>
      client.query(`SELECT * FROM "Cluster" WHERE name = 'local'`),
    );
    const client = new TinkerClient({ url: rows[0].url, apiKey: unseal(rows[0].sealedKey, SECRETS.SPARRING_SECRET) });
    expect((await client.capabilities()).models.map(({ name }) => name)).toEqual(['starter']);
    trainer.child.kill('SIGTERM');
    expect((await trainer.ended).code).toBe(0);
  }, 900_000);
});
