import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { Series } from '@sparring/core';
import { prepareTestModel } from '@sparring/trainer';

export interface ExampleRun {
  id: string;
  status: string;
  steps: number;
  metrics: Series;
  seconds: number;
}

const inRepo = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Runs `examples/<id>.yaml` as a user would. The runs are kept only if SPARRING_DATA_DIR names a folder for them. */
export async function runExample(id: string, changes: Record<string, unknown> = {}): Promise<ExampleRun> {
  const kept = process.env.SPARRING_DATA_DIR;
  const dataDir = kept ?? (await mkdtemp(join(tmpdir(), 'sparring-bench-')));
  const sets = Object.entries(changes).flatMap(([path, value]) => ['--set', `${path}=${JSON.stringify(value)}`]);
  const command = [
    inRepo('apps/cli/bin/sparring.mjs'),
    'run',
    inRepo(`examples/${id}.yaml`),
    '--json',
    '--data-dir',
    dataDir,
  ];
  const { testModel } = await prepareTestModel({ onProgress: console.error });
  const env = { ...process.env, SPARRING_MODEL: process.env.SPARRING_MODEL || testModel };
  const started = performance.now();
  try {
    const child = spawn(process.execPath, [...command, ...sets], { env, stdio: ['ignore', 'pipe', 'inherit'] });
    const [output, [code]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
    if (code !== 0) throw new Error(`examples/${id}.yaml did not complete.`);
    return { ...JSON.parse(output), seconds: (performance.now() - started) / 1000 };
  } finally {
    if (!kept) await rm(dataDir, { recursive: true, force: true });
  }
}

/** A metric's first and last values. */
export function ends(run: ExampleRun, name: string): { before: number; after: number } {
  const [before, after] = [run.metrics[name]?.at(0), run.metrics[name]?.at(-1)];
  if (!before || !after) throw new Error(`The run has no metric ${name}.`);
  return { before: before[1], after: after[1] };
}
