// `npm run check:package [tarball|git]`: installs the package by each route, and uses it from a folder outside the checkout.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { prepareTestModel } from '@sparring/trainer';
import { copySources, OWN_METHOD } from './snapshot';

const folder = mkdtempSync(join(tmpdir(), 'sparring-check-'));
// As in a user's shell: nothing of the npm that runs this script, of the checkout, or of a server of one's own.
const OURS =
  /^(npm_(?!config_(registry|cache)$).*|INIT_CWD|DATABASE_URL|REDIS_URL|SPARRING_(URL|DATA_DIR|METHODS|WEB_DIST))$/;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OURS.test(name))) as NodeJS.ProcessEnv;
env.SPARRING_MODEL = (await prepareTestModel({ onProgress: console.error })).testModel;
env.PATH = (env.PATH ?? '').replace(/[^:]*node_modules[^:]*:/g, '');

const run = (cwd: string, [program, ...args]: string[], more = {}) =>
  execFileSync(program as string, args, {
    cwd,
    env: { ...env, ...more },
    stdio: ['ignore', 'pipe', 2],
    encoding: 'utf8',
  });

/** Each gives what `npm install` is to be handed, from a folder with the sources and nothing installed. */
const ROUTES: Record<string, (source: string) => string> = {
  tarball(source) {
    run(source, ['npm', 'pack', '--loglevel=warn', '--pack-destination', folder]);
    const tarball = join(folder, readdirSync(folder).find((name) => name.endsWith('.tgz')) as string);
    console.log(`The tarball has ${(statSync(tarball).size / 2 ** 20).toFixed(1)} MB.`);
    return tarball;
  },
  git(source) {
    run(source, ['git', 'init', '-q']);
    run(source, ['git', 'add', '.']);
    run(source, ['git', '-c', 'user.name=check', '-c', 'user.email=check@example.org', 'commit', '-qm', 'Sources']);
    return `git+${pathToFileURL(source)}`;
  },
};

async function checkDashboard(sparring: string, work: string, runId: string): Promise<void> {
  const args = ['up', '--port', '0', '--data-dir', 'data', '--no-trainer', '--json'];
  const server = spawn(sparring, args, { cwd: work, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(server, 'exit');
  try {
    const { value: line } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    const { url } = JSON.parse(line ?? assert.fail('`sparring up` ended.'));
    const headers = { authorization: `Bearer ${readFileSync(join(work, 'data/token'), 'utf8')}` };
    const get = async (path: string) => {
      const response = await fetch(url + path, { headers, redirect: 'manual' });
      assert.equal(response.status, 200, path);
      return response.text();
    };
    for (const page of ['/sign-in', '/', `/runs/${runId}`]) {
      const assets = new Set((await get(page)).match(/\/_next\/static\/[^"\\]+/g));
      assert.ok(assets.size > 0, `${page} loads no script`);
      for (const asset of assets) await get(asset);
    }
    assert.match(await get('/api/v1/runs'), new RegExp(runId));
  } finally {
    server.kill('SIGTERM');
  }
  assert.deepEqual(await ended, [0, null]);
}

async function check(route: string): Promise<void> {
  const [source, app, work] = ['source', 'app', 'work'].map((name) => join(folder, route, name)) as [
    string,
    string,
    string,
  ];
  copySources(source);
  for (const path of [app, work]) mkdirSync(path);
  writeFileSync(join(app, 'package.json'), '{}');
  const obtain = ROUTES[route] ?? assert.fail(`The routes are ${Object.keys(ROUTES).join(' and ')}.`);
  run(app, ['npm', 'install', '--no-audit', '--no-fund', '--loglevel=error', obtain(source)]);
  rmSync(source, { recursive: true });
  const sparring = join(app, 'node_modules/.bin/sparring');

  writeFileSync(join(work, 'mine.ts'), OWN_METHOD);
  assert.match(run(work, [sparring, 'methods', '--json'], { SPARRING_METHODS: 'mine.ts' }), /"id":"mine"/);

  const program = { tests: ['assert double(2) == 4'], response: '```python\ndef double(x):\n    return 2 * x\n```' };
  writeFileSync(join(work, 'code.jsonl'), JSON.stringify(program));
  assert.match(run(work, [sparring, 'grade', 'code.jsonl', '--grader', 'code', '--json']), /"correct":true/);

  const tiny = ['training.steps=1', 'training.batchSize=2', 'evaluation.datasets={}'].flatMap((set) => ['--set', set]);
  const example = join(app, 'node_modules/sparring/examples/grpo.yaml');
  const result = JSON.parse(run(work, [sparring, 'run', example, ...tiny, '--data-dir', 'data', '--json']));
  assert.deepEqual([result.status, result.steps, result.metrics['policy/reward'].length], ['completed', 1, 1]);

  await checkDashboard(sparring, work, result.id);
  console.log(`${route}: loaded a method of one's own, ran the sandbox, trained a step and served the dashboard.`);
  rmSync(join(folder, route), { recursive: true });
}

try {
  for (const route of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ROUTES)) await check(route);
  rmSync(folder, { recursive: true });
} catch (error) {
  console.error(`The check failed. Its files are in ${folder}.`);
  throw error;
}
