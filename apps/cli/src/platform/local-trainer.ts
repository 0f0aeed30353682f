import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOCAL_CLUSTER, messageOf } from '@sparring/core';
import { seal } from '@sparring/db';
import type { Services } from '@sparring/engine';
import { prepareTrainer, startTrainer } from '@sparring/trainer';
import { note } from '../output';
import type { DataDir } from './data-dir';

export interface TrainerChoice {
  model?: string;
  embeddingModel?: string;
  /** By default a free port on loopback. `advertise` is its address as the workers see it. */
  listen?: { host: string; port: number; advertise?: string };
}

export interface SupervisedTrainer {
  url: string;
  /** Resolves once it is no longer restarted. */
  gaveUp: Promise<void>;
  stop(): Promise<void>;
}

/** One process trains them all, so more runs at once would only slow each other. */
const MAX_RUNS = 2;
const RESTART_DELAY_MS = 2000;
const MAX_FAILED_RESTARTS = 3;

/** Starts the embedded trainer, registers it as a cluster, and restarts it if it dies. */
export async function superviseTrainer(
  services: Services,
  dataDir: Pick<DataDir, 'path' | 'trainerKey'>,
  choice: TrainerChoice,
  signal?: AbortSignal,
): Promise<SupervisedTrainer> {
  const { python, starterModel } = await prepareTrainer({ onProgress: note, signal });
  const options = {
    python,
    model: choice.model ?? starterModel,
    servedName: choice.model ?? 'starter',
    embeddingModel: choice.embeddingModel,
    stateDir: join(dataDir.path, 'trainer'),
    logFile: join(dataDir.path, 'trainer.log'),
    apiKey: dataDir.trainerKey,
    host: choice.listen?.host,
  };
  let trainer = await startTrainer({ ...options, port: choice.listen?.port });
  const port = Number(new URL(trainer.url).port);
  const cluster = {
    url: choice.listen?.advertise ?? trainer.url,
    sealedKey: seal(dataDir.trainerKey, services.secret),
  };
  await services.db.prisma.cluster.upsert({
    where: { name: LOCAL_CLUSTER },
    create: { name: LOCAL_CLUSTER, kind: 'tinker', maxRuns: MAX_RUNS, ...cluster },
    update: cluster,
  });

  let stopping = false;
  const watch = async () => {
    for (let failed = 0; failed < MAX_FAILED_RESTARTS; ) {
      const started = Date.now();
      await trainer.exited;
      // Ctrl-C may reach the trainer a moment before it reaches us.
      await sleep(RESTART_DELAY_MS, undefined, { ref: false });
      if (stopping || signal?.aborted) return;
      failed = Date.now() - started < 60_000 ? failed + 1 : 0;
      note(`The trainer ended; starting it again. Its log is ${options.logFile}.`);
      trainer = await startTrainer({ ...options, port }).catch((error) => {
        note(messageOf(error));
        return trainer;
      });
      if (stopping) return trainer.stop();
    }
    note(`The trainer keeps ending, so it stays down. See ${options.logFile}, then start Sparring again.`);
  };
  const stop = () => {
    stopping = true;
    return trainer.stop();
  };
  return { url: cluster.url, gaveUp: watch(), stop };
}
