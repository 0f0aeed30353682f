import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UserError } from '@sparring/core';
import { prepareTestModel } from '@sparring/trainer';
import { OFFLINE, prepareBesideTrainer } from '../../infra/clusters/environment';
import { run as runProgram } from '../../infra/trainer/launcher/process';
import type { BenchOptions, BenchResult } from '../result';
import { type OurStep, ourSteps } from './ours';
import { LONG, type Precision, RANK, SHORT, THREADS, WARM_UP, type Workload } from './workload';

interface Machine {
  nativeBfloat16: boolean;
  bytesPerSecond: number;
  /** Counts of numbers, not of bytes. */
  weights: number;
  cachedPerToken: number;
}

async function runScript<T>(python: string, script: string, args: string[]): Promise<T> {
  const file = fileURLToPath(new URL(script, import.meta.url));
  const printed = await runProgram(python, [file, ...args], { purpose: `run ${script}`, env: OFFLINE });
  return JSON.parse(printed.split('\n').at(-1) ?? '');
}

/** Each step must read the weights once, the prompts' keys and values once, and each reply's own. */
function bandwidthShare(machine: Machine, dtype: Precision, work: Workload, step: OurStep): BenchResult {
  const promptTokens = step.prompts.reduce((sum, { tokens }) => sum + tokens.length, 0);
  const meanCached = promptTokens + (work.problems * work.samples * work.tokens) / 2;
  const bytes = work.tokens * (machine.weights + meanCached * machine.cachedPerToken) * (dtype === 'float32' ? 4 : 2);
  const limit = `${(machine.bytesPerSecond / 1e9).toFixed(1)} GB/s`;
  const value = bytes / step.samplingSeconds / machine.bytesPerSecond;
  return { name: `Decoding's share of the memory bandwidth of ${limit}, ${dtype}`, value, goal: 'none', met: true };
}

export async function run({ dataDir }: BenchOptions, short = SHORT, long = LONG): Promise<BenchResult[]> {
  if (!dataDir) throw new UserError('This benchmark needs gsm8k-test.jsonl. Name its folder with --data.');
  const lines = (await readFile(join(dataDir, 'gsm8k-test.jsonl'), 'utf8')).split('\n', short.problems);
  const questions = lines.map((line) => JSON.parse(line).question);
  const { python, testModel: model } = await prepareTestModel({ onProgress: console.error });
  const trl = await prepareBesideTrainer('trl', {
    requirements: new URL('requirements.txt', import.meta.url),
    onProgress: console.error,
  });
  const machine = await runScript<Machine>(python, 'machine.py', [model, String(THREADS)]);
  // A processor that must emulate bfloat16 takes many times as long with it.
  const precisions: Precision[] = machine.nativeBfloat16 ? ['bfloat16', 'float32'] : ['float32'];

  const results: BenchResult[] = [];
  for (const dtype of precisions) {
    const workloads = [WARM_UP, short, ...(dtype === precisions[0] ? [long] : [])];
    const ours = await ourSteps({ python, model, dtype }, questions, workloads);
    const steps = workloads.map((work, i) => ({ ...work, prompts: ours[i]?.prompts.map(({ text }) => text) }));
    const settings = JSON.stringify({ model, dtype, rank: RANK, threads: THREADS, steps });
    const theirs = await runScript<number[]>(trl, 'trl_steps.py', [settings]);
    for (const [i, step] of ours.entries()) {
      if (workloads[i] === WARM_UP) continue;
      const [replies, goal] = workloads[i] === long ? ['long', 4] : ['short', 5];
      console.error('Seconds:', { dtype, replies, ours: step.seconds, sampling: step.samplingSeconds, trl: theirs[i] });
      const value = (theirs[i] ?? 0) / step.seconds;
      const name = `Trainer's speed over TRL's GRPOTrainer, ${replies} replies, ${dtype}`;
      results.push({ name, value, goal: `≥ ${goal}`, met: value >= goal });
      if (workloads[i] === long) results.push(bandwidthShare(machine, dtype, long, step));
    }
  }
  return results;
}
