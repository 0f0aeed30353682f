import { setTimeout as sleep } from 'node:timers/promises';
import { isActive, type Rng } from '@sparring/core';
import type { Fault as Answer } from '@sparring/models/scripted';
import type { Lab } from './lab';

export interface Scene {
  lab: Lab;
  runId: string;
  rng: Rng;
  /** Has the trainer answer so to the call in hand, and to the next `times - 1` of its kind. */
  answer(answer: Answer, times: number): void;
}

export interface Fault {
  /** The calls at which it may strike. */
  at: readonly string[];
  /** Runs as the call arrives at the trainer, and resolves once all that it broke is back. Throws what went wrong. */
  strike(scene: Scene): unknown;
}

const SAMPLING = ['asample'];
const TRAINING = ['forward_backward', 'optim_step', 'save_weights', 'save_weights_for_sampler'];
const ANY = [...SAMPLING, ...SAMPLING, ...TRAINING, 'create_model'];

const answering = (answer: Answer, most: number, at = ANY): Fault => ({
  at,
  strike: (scene) => scene.answer(answer, 1 + scene.rng.int(most)),
});

async function freezeCoordinator(scene: Scene): Promise<void> {
  const { coordinator } = scene.lab.roles();
  coordinator.freeze();
  const before = await scene.lab.standing(scene.runId);
  const overtaken = async () => {
    const run = await scene.lab.standing(scene.runId);
    return run.over || (run.leaseToken > before.leaseToken && run.round > before.round);
  };
  await scene.lab.until(overtaken, 'a successor to commit a round').finally(() => coordinator.wake());
}

async function takeClusterDown(scene: Scene): Promise<void> {
  await scene.lab.replaceTrainer(async () => {
    const paused = async () => {
      const run = await scene.lab.standing(scene.runId);
      return isActive(run.status) ? undefined : run;
    };
    const { status, message } = await scene.lab.until(paused, 'the run to pause');
    if (status !== 'completed' && !/127\.0\.0\.1:\d+ is unavailable.*resume by itself/.test(message ?? ''))
      throw new Error(`With its cluster down, the run is ${status}: ${message}`);
  });
}

async function wipeQueue({ lab: { redis, platform }, rng }: Scene): Promise<void> {
  if (!redis) await platform.db.pool.query('TRUNCATE bullmq.job CASCADE');
  else if (rng.int(2)) await redis.flush();
  else await redis.restart(() => sleep(rng.int(1500)));
}

export const FAULTS = {
  'kill a worker': { at: SAMPLING, strike: ({ lab }) => lab.replaceWorker(lab.roles().bystander, 'SIGKILL') },
  'kill the coordinator': { at: ANY, strike: ({ lab }) => lab.replaceWorker(lab.roles().coordinator, 'SIGKILL') },
  'drain the coordinator': {
    at: ANY,
    async strike({ lab }) {
      const code = await lab.replaceWorker(lab.roles().coordinator, 'SIGTERM');
      if (code !== 0) throw new Error(`The drained worker ended with ${code}.`);
    },
  },
  'freeze the coordinator': { at: TRAINING, strike: freezeCoordinator },
  'kill the web server': { at: ANY, strike: ({ lab }) => lab.replaceWeb() },
  'kill the trainer': { at: ANY, strike: ({ lab }) => lab.replaceTrainer() },
  'keep the cluster down': { at: ANY, strike: takeClusterDown },
  'restart Postgres': {
    at: ANY,
    strike: ({ lab, rng }) =>
      lab.platform.postgres.restart(rng.int(2) ? 'crash' : 'orderly', () => sleep(rng.int(1500))),
  },
  'wipe the queue': { at: SAMPLING, strike: wipeQueue },
  'lose replies to training calls': answering('drop_reply', 8, TRAINING),
  'answer 429': answering({ status: 429, headers: { 'retry-after': '0.2' } }, 4),
  'answer 500': answering({ status: 500 }, 8, [...ANY, 'retrieve_future']),
  'answer garbage': answering('garbage', 8, [...ANY, 'retrieve_future']),
  'answer nothing': answering('hang', 1, [...ANY, 'retrieve_future']),
} satisfies Record<string, Fault>;
export type FaultName = keyof typeof FAULTS;
export const FAULT_NAMES = Object.keys(FAULTS) as FaultName[];
