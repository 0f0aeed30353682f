// Tests SkyRL's JAX backend on a CPU, and trains the test model there: tsx infra/clusters/skyrl/check.ts
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { prepareTestModel } from '@sparring/trainer';
import { confirm, note, runCheck } from '../check';
import { startSkyRl } from './jax-on-cpu';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
const STEPS = 3;
const CHANGES = [
  'models.policy.cluster=skyrl',
  `training.steps=${STEPS}`,
  'training.batchSize=2',
  // The penalty has every step sample the weights that the run began with.
  'training.loss.kl=0.01',
  'evaluation.datasets.arithmetic.limit=4',
];

/** Runs the command on a data folder of its own, whatever server the user's settings name. */
async function sparring(folder: string, ...args: string[]) {
  const { SPARRING_URL: _url, DATABASE_URL: _database, REDIS_URL: _redis, ...env } = process.env;
  const argv = [join(ROOT, 'apps/cli/bin/sparring.mjs'), ...args, '--json', '--data-dir', join(folder, 'data')];
  const output = await text(spawn(process.execPath, argv, { env, stdio: ['ignore', 'pipe', 'inherit'] }).stdout);
  if (!output) throw new Error(`sparring ${args[0]} failed.`);
  return JSON.parse(output);
}

/** Sampling a model is the only way to roll it back. */
function trainedAndSampled(requests: { kind: string; model: string }[]): string[] {
  const modelsOf = (kind: string) => new Set(requests.filter((each) => each.kind === kind).map(({ model }) => model));
  return [...modelsOf('optim_step')].filter((model) => modelsOf('sample').has(model));
}

await runCheck('skyrl', async (folder) => {
  const { testModel } = await prepareTestModel({ onProgress: note });
  const skyrl = await startSkyRl(folder, testModel, { onProgress: note });
  try {
    await sparring(folder, 'cluster', 'add', 'skyrl', skyrl.url, '--profile', 'skyrl-jax');
    const { checks } = await sparring(folder, 'doctor', 'skyrl');
    const probe = (id: string) => checks.find((check: { id: string }) => check.id === id);
    for (const { title, outcome, detail } of checks) note(`${title}: ${outcome}. ${detail}`);
    confirm(probe('snapshots')?.detail.includes('rolls the trainer back'), 'Test finds the roll-back');
    confirm(
      probe('summed_loss')?.outcome === 'handled',
      'Test finds that losses are averaged, and that rescaling mends it',
    );
    for (const id of ['logprobs', 'repeats', 'resume'])
      confirm(probe(id)?.outcome === 'passed', `The probe ${id} passes`);
    const ofTest = await skyrl.requests();
    confirm(trainedAndSampled(ofTest).length > 0, 'SkyRL’s records show the trained model that Test sampled');

    const sets = CHANGES.flatMap((change) => ['--set', change]);
    const { status, metrics } = await sparring(folder, 'run', join(ROOT, 'examples/grpo.yaml'), ...sets);
    const series = (name: string): number[] => (metrics[name] ?? []).map(([, value]: number[]) => value);
    for (const name of Object.keys(metrics).filter((each) => /grad_norm|kl|reward$/.test(each)))
      note(`${name}: ${series(name).map((value) => value.toPrecision(2))}`);
    const ofRun = (await skyrl.requests()).slice(ofTest.length);
    const count = (kind: string) => ofRun.filter((each) => each.kind === kind).length;
    confirm(status === 'completed' && count('optim_step') === STEPS, `examples/grpo.yaml takes ${STEPS} steps`);
    confirm(
      series('train/grad_norm').some((norm) => norm > 1e-3),
      'Its steps have a gradient',
    );
    confirm(
      trainedAndSampled(ofRun).length === 0,
      `None of its ${count('sample')} sampling requests names the trainer`,
    );
    // A trainer that had been rolled back to the reference would be at no distance from it.
    confirm(
      (series('train/reference_kl').at(-1) ?? 0) > 1e-6,
      'At the last step the trainer is apart from its KL reference',
    );
  } finally {
    await skyrl.stop();
  }
});
