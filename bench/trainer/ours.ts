import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ChatTokenizer, localCounter, TinkerClient } from '@sparring/models';
import { startTrainer } from '@sparring/trainer';
import { type Precision, RANK, THREADS, type Workload } from './workload';

const ADAM = { learningRate: 1e-5, beta1: 0.9, beta2: 0.999, epsilon: 1e-8, weightDecay: 0, gradClip: 1 };

export interface OurStep {
  seconds: number;
  samplingSeconds: number;
  /** As the model saw them. */
  prompts: { text: string; tokens: number[] }[];
}

/** Times each workload from the snapshot to the optimiser, over HTTP. */
async function timeSteps(client: TinkerClient, questions: string[], workloads: Workload[]): Promise<OurStep[]> {
  const baseModel = (await client.capabilities()).models[0]?.name ?? '';
  const tokenizer = new ChatTokenizer(await client.tokenizerFiles(baseModel), { template: 'chatml' });
  const session = await client.openSession();
  const model = await session.createModel({ baseModel, rank: RANK });
  const steps: OurStep[] = [];
  for (const { problems, samples: count, tokens: maxTokens } of workloads) {
    const prompts = questions.slice(0, problems).map((content) => tokenizer.renderPrompt([{ role: 'user', content }]));
    const began = performance.now();
    const sampler = client.sampler(await model.snapshot(), localCounter());
    const groups = prompts.map(async ({ tokens: prompt }, seed) => {
      const replies = await sampler.sample({ prompt, seed, count, maxTokens, temperature: 1, stop: [] });
      if (replies.some(({ tokens }) => tokens.length !== maxTokens)) throw new Error('A reply stopped early.');
      const masked = prompt.slice(1).fill(0);
      return replies.map(({ tokens, logprobs }, i) => ({
        tokens: [...prompt, ...tokens],
        logprobs: [...masked, ...logprobs],
        advantages: [...masked, ...tokens.map(() => (i % 2) - 0.5)],
      }));
    });
    const data = (await Promise.all(groups)).flat();
    const samplingSeconds = (performance.now() - began) / 1000;
    await model.forwardBackward(data, 'ppo', { sparse_logprobs: 1 });
    await model.optimStep(ADAM);
    steps.push({ seconds: (performance.now() - began) / 1000, samplingSeconds, prompts });
  }
  await session.close();
  return steps;
}

export async function ourSteps(
  setting: { python: string; model: string; dtype: Precision },
  questions: string[],
  workloads: Workload[],
): Promise<OurStep[]> {
  const stateDir = await mkdtemp(join(tmpdir(), 'sparring-bench-'));
  const apiKey = randomUUID();
  const logFile = join(stateDir, 'trainer.log');
  const trainer = await startTrainer({ ...setting, apiKey, threads: THREADS, stateDir, logFile });
  return timeSteps(new TinkerClient({ url: trainer.url, apiKey }), questions, workloads)
    .finally(trainer.stop)
    .finally(() => rm(stateDir, { recursive: true, force: true }));
}
