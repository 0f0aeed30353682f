import { randomUUID } from 'node:crypto';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mean, range, UserError } from '@sparring/core';
import { ChatTokenizer, localCounter, TinkerClient } from '@sparring/models';
import { prepareTestModel, startTrainer } from '@sparring/trainer';
import { OFFLINE, prepareBesideTrainer } from '../../infra/clusters/environment';
import { run as runProgram } from '../../infra/trainer/launcher/process';
import type { BenchOptions, BenchResult } from '../result';

const WORK = { problems: 4, samples: 8, tokens: 32, rank: 16, steps: 3, threads: 1 };
const ADAM = { learningRate: 1e-5, beta1: 0.9, beta2: 0.999, epsilon: 1e-8, weightDecay: 0, gradClip: 1 };

/** Seconds for each step, from the snapshot to the optimiser, over HTTP. Also gives the prompts as the model saw them. */
async function ourSteps(client: TinkerClient, questions: string[]) {
  const baseModel = (await client.capabilities()).models[0]?.name ?? '';
  const tokenizer = new ChatTokenizer(await client.tokenizerFiles(baseModel), { template: 'chatml' });
  const prompts = questions.map((content) => tokenizer.renderPrompt([{ role: 'user', content }]));
  const session = await client.openSession();
  const model = await session.createModel({ baseModel, rank: WORK.rank });
  const seconds: number[] = [];
  for (const step of range(WORK.steps)) {
    const began = performance.now();
    const sampler = client.sampler(await model.snapshot(), localCounter());
    const groups = prompts
      .slice(step * WORK.problems, (step + 1) * WORK.problems)
      .map(async ({ tokens: prompt }, seed) => {
        const request = {
          prompt,
          seed,
          count: WORK.samples,
          maxTokens: WORK.tokens,
          temperature: 1,
          stop: tokenizer.stopFor(),
        };
        const masked = prompt.slice(1).fill(0);
        return (await sampler.sample(request)).map(({ tokens, logprobs }, i) => ({
          tokens: [...prompt, ...tokens],
          logprobs: [...masked, ...logprobs],
          advantages: [...masked, ...tokens.map(() => (i % 2) - 0.5)],
        }));
      });
    const data = (await Promise.all(groups)).flat();
    const sampled = performance.now();
    await model.forwardBackward(data, 'ppo', { sparse_logprobs: 1 });
    await model.optimStep(ADAM);
    seconds.push((performance.now() - began) / 1000);
    console.error('Seconds:', { sampling: (sampled - began) / 1000, training: (performance.now() - sampled) / 1000 });
  }
  await session.close();
  return { seconds, prompts: prompts.map(({ text }) => text) };
}

/** The trainer's own choice, for both sides. A processor that must emulate bfloat16 takes many times as long with it. */
async function precisionOf(python: string): Promise<'bfloat16' | 'float32'> {
  const program = 'import torch; print(torch.cpu._is_avx512_bf16_supported())';
  const native = await runProgram(python, ['-c', program], { purpose: 'ask PyTorch about the processor' });
  return native.trim().endsWith('True') ? 'bfloat16' : 'float32';
}

export async function run({ dataDir }: BenchOptions): Promise<BenchResult[]> {
  if (!dataDir) throw new UserError('This benchmark needs gsm8k-test.jsonl. Name its folder with --data.');
  const lines = (await readFile(join(dataDir, 'gsm8k-test.jsonl'), 'utf8')).split('\n', WORK.problems * WORK.steps);
  const { python, testModel: model } = await prepareTestModel({ onProgress: console.error });
  const trl = await prepareBesideTrainer('trl', {
    requirements: new URL('requirements.txt', import.meta.url),
    onProgress: console.error,
  });

  const dtype = await precisionOf(python);
  const folder = await mkdtemp(join(tmpdir(), 'sparring-bench-'));
  const apiKey = randomUUID();
  const trainer = await startTrainer({
    python,
    model,
    apiKey,
    threads: WORK.threads,
    dtype,
    stateDir: folder,
    logFile: join(folder, 'trainer.log'),
  });
  const ours = await ourSteps(
    new TinkerClient({ url: trainer.url, apiKey }),
    lines.map((line) => JSON.parse(line).question),
  )
    .finally(trainer.stop)
    .finally(() => rm(folder, { recursive: true, force: true }));

  const settings = JSON.stringify({ ...WORK, model, dtype, prompts: ours.prompts });
  const printed = await runProgram(trl, [fileURLToPath(new URL('trl_steps.py', import.meta.url)), settings], {
    purpose: 'run TRL',
    env: OFFLINE,
  });
  const theirs: number[] = JSON.parse(printed.split('\n').at(-1) ?? '');
  console.error('Seconds a step:', { dtype, ours: ours.seconds, trl: theirs });
  // The first step of each warms up.
  const value = (mean(theirs.slice(1)) ?? 0) / (mean(ours.seconds.slice(1)) ?? 0);
  return [3, 5].map((goal) => ({
    name: "Trainer's speed over TRL's GRPOTrainer",
    value,
    goal: `≥ ${goal}`,
    met: value >= goal,
  }));
}
