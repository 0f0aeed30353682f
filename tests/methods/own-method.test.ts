import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startScriptedServer } from '@sparring/models/scripted';
import { expect, it, onTestFinished } from 'vitest';
import { cli, startCli } from '../support/cli';
import { until } from '../support/platform';

const EXAMPLE = new URL('../../examples/own-method/', import.meta.url);
const source = readFileSync(new URL('taboo.ts', EXAMPLE), 'utf8');

it('is under 100 lines, and is what the manual quotes', () => {
  expect(source.split('\n').length).toBeLessThan(100);
  const manual = readFileSync(new URL('../../docs/writing-a-method.md', import.meta.url), 'utf8');
  const quoted = [...manual.matchAll(/```ts\n(.*?)```/gs)].map((match) => match[1]);
  expect(quoted.length).toBeGreaterThan(0);
  for (const code of quoted) expect(source).toContain(code);
});

/** The first hint says the word, the second spells it backwards, and the rest are useless. */
function reply({ prompt, index }) {
  const word = /Describe "(\w+)"/.exec(prompt)?.[1];
  if (word) return [word, [...word].reverse().join('')][index] ?? 'something';
  return index % 2 ? 'no idea' : [...(/one word: (\w+)/.exec(prompt)?.[1] ?? '')].reverse().join('');
}

it('runs from a folder outside the repository, with a form, curves and an episode view', async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'sparring-own-'));
  cpSync(EXAMPLE, cwd, { recursive: true });
  const server = await startScriptedServer({ reply });
  const options = { cwd, env: { SPARRING_METHODS: 'taboo.ts', SPARRING_DATA_DIR: 'data' } };
  const up = startCli(['up', '--port', '0', '--no-trainer', '--json'], options);
  onTestFinished(async () => {
    up.child.kill('SIGINT');
    await Promise.all([up.ended, server.close()]);
    rmSync(cwd, { recursive: true, force: true });
  });
  const { url } = JSON.parse(await until(() => up.output.stdout.endsWith('\n') && up.output.stdout, 'the server'));
  const headers = {
    authorization: `Bearer ${readFileSync(join(cwd, 'data/token'), 'utf8').trim()}`,
    'content-type': 'application/json',
  };
  const call = async (name: string, input: unknown) =>
    (await (await fetch(`${url}/api/trpc/${name}`, { method: 'POST', headers, body: JSON.stringify(input) })).json())
      .result.data;

  await call('clusters.save', { name: 'lab', kind: 'tinker', url: server.url });
  const ran = await cli(['run', 'taboo.yaml', '--set', 'models.policy.cluster=lab', '--json'], options);
  const { id, status, metrics } = JSON.parse(ran.stdout);
  expect([status, metrics['hinter/reward'][0], metrics['guesser/reward'][0]]).toEqual([
    'completed',
    [1, -0.125],
    [1, 1 / 6],
  ]);
  expect(server.updates).toHaveLength(4);

  expect(JSON.stringify(await call('methods.get', { id: 'taboo' }))).toContain('Guesses per hint.');
  const { panels, credits } = await call('episodes.get', { runId: id, round: 0, index: 0 });
  expect(panels[0].rows.map(([, rate]) => rate)).toEqual([0, 0.5, 0, 0]);
  expect(credits.slice(0, 4).map(({ advantage }) => advantage)).toEqual([-0.875, 0.625, 0.125, 0.125]);
});
