// Has tinker-cookbook's RL loop train the test model on our trainer: tsx infra/clusters/cookbook/check.ts
import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { prepareTestModel, startTrainer } from '@sparring/trainer';
import { run } from '../../trainer/launcher/process';
import { confirm, note, runCheck } from '../check';
import { OFFLINE, prepareBesideTrainer } from '../environment';

const STEPS = 4;
const LOOP = fileURLToPath(new URL('rl_loop.py', import.meta.url));

async function readLines(file: string): Promise<Record<string, unknown>[]> {
  return (await readFile(file, 'utf8'))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

await runCheck('cookbook', async (folder) => {
  const { python, testModel } = await prepareTestModel({ onProgress: note });
  const cookbook = await prepareBesideTrainer('cookbook', { onProgress: note });
  const apiKey = `tml-${randomUUID()}`;
  const logs = join(folder, 'cookbook');
  const trainer = await startTrainer({
    python,
    model: testModel,
    apiKey,
    stateDir: join(folder, 'trainer'),
    logFile: join(folder, 'trainer.log'),
  });
  note(`Training for ${STEPS} steps`);
  await run(cookbook, [LOOP, trainer.url, testModel, logs, String(STEPS)], {
    purpose: 'run the cookbook’s RL loop',
    env: { ...OFFLINE, TINKER_API_KEY: apiKey, TINKER_BASE_URL: trainer.url },
  }).finally(trainer.stop);

  const steps = await readLines(join(logs, 'metrics.jsonl'));
  const series = (name: string) => steps.map((step) => step[name]).filter((value) => typeof value === 'number');
  const [reward, before, after] = ['env/all/reward/total', 'optim/kl_sample_train_v2', 'kl_pre_post_v2'];
  for (const name of [reward, before, after]) note(`${name}: ${series(name).map((value) => value.toPrecision(2))}`);
  confirm(series(reward).length === STEPS, `The loop takes ${STEPS} steps`);
  confirm(
    series(before).length > 0 && Math.max(...series(before)) < 0.01,
    'Sampler and trainer agree within a KL of 0.01',
  );
  confirm(
    Math.max(...series(after)) > 5 * Math.max(...series(before)),
    'A step moves the weights by far more than that',
  );
  confirm((await readLines(join(logs, 'checkpoints.jsonl'))).at(-1)?.state_path, 'It saves a final checkpoint');
});
