import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { generationsOf } from '@sparring/core';
import type { Trajectory } from '@sparring/data/export';
import { prepareEnvironment } from '@sparring/trainer';
import { run as runProgram } from '../../infra/trainer/launcher/process';
import type { BenchResult } from '../result';
import { type ExampleRun, ends, exampleArgs, outputOf, sparring, withDataDir } from './run-example';

/** The rate was chosen on seed 0. */
const CHANGES = { seed: 1, 'models.policy.tuning': 'full', 'training.learningRate': 0.00002 };
/** Past a checkpoint, so that the steps since must be replayed. */
const KILL_AFTER_STEP = 13;
/** The rounding of bfloat16 would hide a small mistake in the export. */
const ENV = { SPARRING_TRAINER_DTYPE: 'float32' };
const MIN_GAIN = 0.15;
const MAX_GAP = 0.001;
const COMPARED_REPLIES = 50;

/** Starts the run, and kills the process that holds its worker. The trainer ends with it. */
async function startAndKill(dataDir: string): Promise<string> {
  const child = await sparring(exampleArgs('grpo', CHANGES), dataDir, ENV);
  const exited = once(child, 'exit');
  let id = '';
  for await (const line of createInterface({ input: child.stderr })) {
    id = /^Run (\w+)/.exec(line)?.[1] ?? id;
    if (!(Number(/^training \[.*\] (\d+)\//.exec(line)?.[1]) >= KILL_AFTER_STEP)) continue;
    child.kill('SIGKILL');
    await exited;
    return id;
  }
  throw new Error('The run ended before it could be killed.');
}

/** The largest difference between the log-probs of the last evaluation and those that transformers gives the export. */
async function exportGap(id: string, dataDir: string): Promise<number> {
  const archive = join(dataDir, 'model.zip');
  await outputOf(await sparring(['export', id, '--format', 'model', '--output', archive], dataDir, ENV));
  const lines = (await outputOf(await sparring(['export', id], dataDir, ENV))).trim().split('\n');
  const replies = lines.slice(-COMPARED_REPLIES).flatMap((line) => generationsOf(JSON.parse(line) as Trajectory));
  const given = JSON.stringify(replies.map(({ promptTokens, tokens }) => [promptTokens, tokens]));
  const script = fileURLToPath(new URL('score_export.py', import.meta.url));
  const printed = await runProgram(await prepareEnvironment({}), [script, archive, join(dataDir, 'model'), given], {
    purpose: 'load the export',
  });
  const theirs: number[] = JSON.parse(printed.split('\n').at(-1) ?? '');
  return Math.max(
    ...replies.flatMap(({ logprobs }) => logprobs).map((ours, t) => Math.abs(ours - (theirs[t] ?? Number.NaN))),
  );
}

/** Does examples/grpo.yaml learn with all weights, through a kill -9, and is its export the model that was evaluated? */
export function run(): Promise<BenchResult[]> {
  return withDataDir(async (dataDir) => {
    const id = await startAndKill(dataDir);
    const resumed: Omit<ExampleRun, 'seconds'> = JSON.parse(
      await outputOf(await sparring(['resume', id, '--json'], dataDir, ENV)),
    );
    const { before, after } = ends(resumed, 'eval/arithmetic/accuracy');
    const gap = await exportGap(id, dataDir);
    const name = `grpo with all weights, killed and resumed: held-out gain (${before.toFixed(3)} → ${after.toFixed(3)})`;
    return [
      { name, value: after - before, goal: `≥ ${MIN_GAIN}`, met: after - before >= MIN_GAIN },
      {
        name: "Its export's largest log-prob error in transformers",
        value: gap,
        goal: `≤ ${MAX_GAP}`,
        met: gap <= MAX_GAP,
      },
    ];
  });
}
