import { join } from 'node:path';
import { LOCAL_CLUSTER, withChanges } from '@sparring/core';
import { seal } from '@sparring/db';
import { prepareTestModel, startTrainer } from '@sparring/trainer';
import { startTestPlatform, TEST_SECRET, until } from '../support/platform';
import { sums } from '../support/sums';

const STEPS = 3;
const API_KEY = 'tml-a-key-for-the-fault-suite';

/** Kills the real trainer one step past a checkpoint. One request at a time in float32, it repeats itself exactly. */
export async function killRealTrainer(settings: Record<string, unknown>): Promise<string[]> {
  const { python, testModel } = await prepareTestModel({});
  const platform = await startTestPlatform();
  const { prisma } = platform.db;
  const options = {
    python,
    model: testModel,
    servedName: 'starter',
    dtype: 'float32',
    apiKey: API_KEY,
    stateDir: join(platform.postgres.folder, 'trainer'),
    logFile: join(platform.postgres.folder, 'trainer.log'),
  };
  let trainer: Awaited<ReturnType<typeof startTrainer>> | undefined;
  try {
    trainer = await startTrainer(options);
    const cluster = { url: trainer.url, sealedKey: seal(API_KEY, TEST_SECRET), concurrency: 1 };
    await prisma.cluster.update({ where: { name: LOCAL_CLUSTER }, data: cluster });
    const spec = {
      method: 'grpo',
      models: { policy: { rank: 4, template: 'chatml' } },
      data: { train: await platform.dataset('train', 'tasks', sums(6)) },
      config: { groupSize: 8, opening: 'Answer:', stop: ['\n'], maxTokens: 8, grader: 'math' },
      prompts: { answer: '{{question}}' },
      training: { steps: STEPS, batchSize: 2, learningRate: 1e-3, loss: { kl: 0 } },
    };
    const launch = () => platform.launch(withChanges(spec, settings) as typeof spec);
    const read = (id: string) => prisma.run.findUniqueOrThrow({ where: { id } });
    const outcome = async (id: string) => {
      await until(async () => (await read(id)).endedAt, 'the run on the real trainer', 900_000);
      const { status, message, episodes, metrics } = await platform.result(id);
      const replies = episodes.flatMap(({ events }) => events.map((event) => 'text' in event && event.text));
      return { status, message, replies, gradients: metrics['train/grad_norm'] ?? [] };
    };
    const twin = await outcome(await launch());
    const id = await launch();
    await until(async () => (await read(id)).step >= 1, 'the first step', 900_000);
    process.kill(trainer.pid, 'SIGKILL');
    await trainer.exited;
    trainer = await startTrainer({ ...options, port: Number(new URL(cluster.url).port) });
    const own = await outcome(id);

    const sameGradient = ([, norm]: [number, number], i: number) =>
      Math.abs(norm - (own.gradients[i]?.[1] ?? 0)) <= 1e-3 * norm;
    const checks = {
      [`it is ${own.status}: ${own.message}`]: own.status === 'completed',
      'the kill came too late to disturb it': (await read(id)).leaseToken > 2,
      'its twin did not train in its first step': (twin.gradients[0]?.[1] ?? 0) > 0,
      'its replies differ': JSON.stringify(own.replies) === JSON.stringify(twin.replies),
      'its gradients differ': own.gradients.length === twin.gradients.length && twin.gradients.every(sameGradient),
    };
    return Object.keys(checks).flatMap((problem) => (checks[problem] ? [] : [`Run ${id}: ${problem}.`]));
  } finally {
    await platform.stop();
    await trainer?.stop();
  }
}
