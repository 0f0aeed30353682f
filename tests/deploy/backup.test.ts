import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import { unseal, withClient } from '@sparring/db';
import { restoreBackup, writeBackup } from '@sparring/db/backup';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { newMember } from '../api/access-client';
import { cli } from '../support/cli';
import { startTestPlatform, TEST_SECRET, type TestPlatform } from '../support/platform';
import { answerSums, sumsSpec } from '../support/sums';
import { allRows, newDatabase } from './rows';

let platform: TestPlatform;
let archive: Buffer;
let original: Awaited<ReturnType<typeof allRows>>;
let target: string;
const WEIGHTS = randomBytes(200_000);
const inFolder = (...parts: string[]) => join(platform.postgres.folder, ...parts);
const checkpointIn = (dataDir: string) => inFolder(dataDir, 'trainer/model/weights/r0/adapter.safetensors');

/** Without what a restore writes anew, and what an idle worker keeps changing. */
const lasting = ({
  _prisma_migrations,
  Session,
  Setting,
  Worker,
  ClusterLoad,
  Cluster,
  WebToolSettings,
  ...rest
}: any) => rest;

const restore = (bytes: Buffer, options = {}) =>
  restoreBackup(Readable.from([bytes]), {
    url: target,
    checkpoints: inFolder('target/trainer'),
    secret: TEST_SECRET,
    ...options,
  });

async function storedKeys(url: string, secret: string): Promise<string[]> {
  const { Cluster, WebToolSettings } = await allRows(url);
  const sealed = [
    Cluster!.find(({ name }) => name === 'lab').sealedKey,
    JSON.parse(WebToolSettings![0].sealedKeys).serperKey,
  ];
  return sealed.map((each) => unseal(each, secret));
}

function writeCheckpoint(): void {
  mkdirSync(join(checkpointIn('source'), '..'), { recursive: true });
  writeFileSync(checkpointIn('source'), WEIGHTS);
}

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply: answerSums } });
  const { api, db, server } = platform;
  await newMember(platform, 'owner', 'admin');
  await api.clusters.save.mutate({ name: 'lab', kind: 'tinker', url: server.url, apiKey: 'tml-lab' });
  await api.tools.web.save.mutate({ serperUrl: server.url, serperKey: 'search' });
  const spec = await sumsSpec(platform);
  const { id } = await platform.run(spec);
  await api.experiments.update.mutate({ id, notes: 'tab\t line\n back\\slash \\. \\N 数 😀' });
  // Large enough to be cut into parts, and to make the writer wait for its reader.
  await db.prisma.judgeReply.create({ data: { key: 'large', reply: randomBytes(4_500_000) } });
  writeCheckpoint();
  original = await allRows(db.url);
  target = await newDatabase(db.url, 'target');

  const chunks: Buffer[] = [];
  // While the first bytes wait to be read, a whole run goes by, another is deleted, and so is a checkpoint.
  const meanwhile = async () => {
    await platform.run({ ...spec, training: { steps: 1 } });
    await db.prisma.run.delete({ where: { id } });
    rmSync(inFolder('source/trainer/model'), { recursive: true });
  };
  const slow = new Writable({
    write(chunk, _, done) {
      if (chunks.push(chunk) === 1) meanwhile().then(() => done(), done);
      else done();
    },
  });
  await writeBackup(slow, { url: db.url, checkpoints: inFolder('source/trainer') });
  archive = Buffer.concat(chunks);
});
afterAll(() => platform.stop());

it('restores every table and checkpoint as of the moment when the backup began', async () => {
  expect(await restore(archive)).toMatchObject({ files: 1, unreadableKeys: 0, rows: { Run: 1 } });
  const restored = await allRows(target);
  expect(Object.keys(restored).sort()).toEqual(Object.keys(original).sort());
  expect(lasting(restored)).toEqual(lasting(original));
  expect([original.Session!.length, restored.Session!.length]).toEqual([1, 0]);
  expect(readFileSync(checkpointIn('target')).equals(WEIGHTS)).toBe(true);
  expect(await storedKeys(target, TEST_SECRET)).toEqual(['tml-lab', 'search']);
  expect(readdirSync(inFolder('source/trainer'))).toEqual([]);
});

it('overwrites data only when asked, never while it is in use, and leaves the tables of others alone', async () => {
  await withClient(target, (client) => client.query('CREATE TABLE theirs AS SELECT 1 AS one'));
  await expect(restore(archive)).rejects.toThrow(/holds data.*--force/);
  await expect(restore(archive, { url: platform.db.url, force: true })).rejects.toThrow('in use');
  await restore(archive, { force: true });
  expect((await allRows(target)).theirs).toEqual([{ one: 1 }]);
});

it('changes nothing when the archive is bad, even with force', async () => {
  await withClient(target, (client) => client.query(`DELETE FROM "JudgeReply"; UPDATE "Run" SET name = 'newer'`));
  rmSync(inFolder('target/trainer/model'), { recursive: true });
  const [before, tar] = [await allRows(target), gunzipSync(archive)];
  const edited = (from: string, to: string) => {
    const copy = Buffer.from(tar);
    copy.write(to, tar.lastIndexOf(from));
    return gzipSync(copy, { level: 1 });
  };
  const flipped = Buffer.from(archive);
  flipped[archive.length - 100_000]! ^= 1;
  const bad = {
    empty: Buffer.alloc(0),
    text: Buffer.from('question,answer\n'),
    'another gzip file': gzipSync('question,answer\n'),
    'cut in a table': archive.subarray(0, archive.length / 2),
    'cut in its checksum': archive.subarray(0, -4),
    'a flipped bit in a checkpoint': flipped,
    'a file too few': edited('"files":1', '"files":2'),
    'a row that its table refuses': edited('\tcompleted\t', ' completed '),
  };
  for (const [name, bytes] of Object.entries(bad))
    await expect(restore(bytes, { force: true }), name).rejects.toThrow(
      /not a whole Sparring backup.*Nothing was changed/,
    );
  await expect(restore(edited('_init"', '_next"'), { force: true })).rejects.toThrow('from a newer Sparring');
  expect(await allRows(target)).toEqual(before);
  expect(readdirSync(inFolder('target/trainer'))).toEqual([]);
});

it('under another secret, carries the keys over if it is given the old one, and otherwise counts them', async () => {
  expect((await restore(archive, { force: true, secret: 'new' })).unreadableKeys).toBe(2);
  expect((await restore(archive, { force: true, secret: 'new', oldSecret: TEST_SECRET })).unreadableKeys).toBe(0);
  expect(await storedKeys(target, 'new')).toEqual(['tml-lab', 'search']);
});

describe('the commands', () => {
  const sparring = (args: string[], env = {}) => cli(args, { cwd: platform.postgres.folder, env });

  it('move an installation from an external Postgres to a new embedded one, and let its admin back in', async () => {
    writeCheckpoint();
    await platform.db.prisma.judgeReply.deleteMany();
    const external = { DATABASE_URL: platform.db.url, SPARRING_SECRET: TEST_SECRET, SPARRING_DATA_DIR: 'source' };
    expect(await sparring(['backup', 'lab.tar.gz', '--with-secret'], external)).toMatchObject({ code: 0 });
    expect(statSync(inFolder('lab.tar.gz')).mode & 0o777).toBe(0o600);
    expect((await sparring(['backup', 'lab.tar.gz'], external)).stderr).toMatch(/^sparring: .*exists.*--force.\n$/);

    const { stdout, stderr } = await sparring(['restore', 'lab.tar.gz', '--data-dir', 'moved', '--json']);
    expect(JSON.parse(stdout || '{}'), stderr).toMatchObject({
      files: 1,
      unreadableKeys: 0,
      rows: { Run: 1, User: 1 },
    });
    expect([existsSync(checkpointIn('moved')), existsSync(inFolder('moved/postgres/postmaster.pid'))]).toEqual([
      true,
      false,
    ]);
    expect((await sparring(['reset-password', 'Owner@example.org', '--data-dir', 'moved'])).stdout).toContain(
      '/join/reset#',
    );
  });
});
