import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OFFLINE, prepareBesideTrainer } from '../../infra/clusters/environment';
import { run } from '../../infra/trainer/launcher/process';
import type { Cluster } from './cluster';
import { questionOf } from './stack';

const LOOP = fileURLToPath(new URL('cookbook_loop.py', import.meta.url));

/** Has tinker-cookbook's RL loop take the same steps. */
export async function trainWithCookbook({ url, model, workload }: Cluster, steps: number): Promise<void> {
  const python = await prepareBesideTrainer('cookbook', { onProgress: console.error });
  const logs = await mkdtemp(join(tmpdir(), 'sparring-cookbook-'));
  const settings = { ...workload, url, model, steps, logs: join(logs, 'run'), question: questionOf(0) };
  await run(python, [LOOP, JSON.stringify(settings)], {
    purpose: 'run the cookbook’s RL loop',
    env: { ...OFFLINE, TINKER_API_KEY: 'tml-bench', TINKER_BASE_URL: url },
  }).finally(() => rm(logs, { recursive: true, force: true }));
}
