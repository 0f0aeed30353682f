import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { registerLocalToken } from '@sparring/api';
import { LOCAL_CLUSTER, messageOf } from '@sparring/core';
import { migrate } from '@sparring/db';
import { startPostgres } from '@sparring/db/embedded';
import { openServices, type Services } from '@sparring/engine';
import { loadMethods } from '@sparring/methods';
import { buildDashboard, type ServeOptions, WebServer } from '@sparring/web/server';
import { startWorker } from '@sparring/worker';
import { note } from '../output';
import { claim } from './claim';
import type { DataDir } from './data-dir';
import { requireMigrated, requireSecret } from './database';
import { publicUrl } from './settings';
import type { TrainerChoice } from './trainer/server';
import { TrainerSupervisor } from './trainer/supervisor';

export interface PlatformOptions extends TrainerChoice {
  host?: string;
  port?: number;
  pages: ServeOptions['pages'];
  worker: boolean;
  /** One of several processes on a database that `sparring migrate` looks after. */
  deployed?: boolean;
  /** `optional` goes on without it when it cannot be set up. `off` also takes it off the list of clusters. */
  trainer: 'required' | 'optional' | 'unneeded' | 'off';
  signal?: AbortSignal;
}

export interface Platform {
  url: string;
  services: Services;
  stop(): Promise<void>;
}

const STOP_PATIENCE_MS = 20_000;

async function startServices(
  dataDir: DataDir,
  options: PlatformOptions,
  onStop: (stop: () => unknown) => void,
): Promise<Omit<Platform, 'stop'>> {
  const { pages, trainer, signal } = options;
  const web = await WebServer.listen(options.host ?? '127.0.0.1', options.port ?? 0);
  let serving = false;
  onStop(() => serving || web.close());
  const methods = await loadMethods();
  const stopBuild = new AbortController();
  onStop(() => stopBuild.abort());
  const building =
    pages === 'built'
      ? buildDashboard(AbortSignal.any([stopBuild.signal, ...(signal ? [signal] : [])]), note)
      : Promise.resolve();
  // It is awaited further down; until then its failure must not count as unhandled.
  building.catch(() => {});

  const postgres = process.env.DATABASE_URL
    ? undefined
    : await startPostgres({ folder: join(dataDir.path, 'postgres'), password: dataDir.postgresPassword });
  onStop(() => postgres?.stop());
  const databaseUrl = postgres?.url ?? (process.env.DATABASE_URL as string);
  await (options.deployed ? requireMigrated(databaseUrl) : migrate(databaseUrl));
  const secret = process.env.SPARRING_SECRET || dataDir.secret;
  await requireSecret(databaseUrl, secret);
  const services = openServices({ databaseUrl, secret, methods, cacheDir: join(dataDir.path, 'cache') });
  onStop(() => services.close());
  await registerLocalToken(services.db, dataDir.token);

  const wanted = trainer === 'required' || trainer === 'optional';
  const supervisor = wanted ? new TrainerSupervisor(services, dataDir, options, signal) : undefined;
  onStop(() => supervisor?.stop());
  await supervisor?.start({ loaded: trainer === 'required' }).catch((error) => {
    signal?.throwIfAborted();
    if (trainer === 'required') throw error;
    note(`No embedded trainer: ${messageOf(error)} Or add a cluster on the Clusters page.`);
  });
  if (!supervisor?.url && trainer !== 'unneeded')
    await services.db.prisma.cluster.deleteMany({ where: { name: LOCAL_CLUSTER } });
  if (options.worker) onStop((await startWorker(services, { redisUrl: process.env.REDIS_URL || undefined })).stop);

  await building;
  await web.serve({
    services,
    pages,
    uploadsDir: join(dataDir.path, 'uploads'),
    publicUrl: publicUrl(),
  });
  serving = true;
  onStop(() => web.close());
  writeFileSync(dataDir.addressFile, web.url);
  onStop(() => rmSync(dataDir.addressFile, { force: true }));
  return { url: web.url, services };
}

/** Starts the embedded services. If a server already uses the data folder, returns its address instead. */
export async function startPlatform(dataDir: DataDir, options: PlatformOptions): Promise<Platform | string> {
  const release = await claim(dataDir, options.signal);
  if (typeof release === 'string') return release;
  const stops: (() => unknown)[] = [release];
  // In reverse, and each within a limit, so that one stuck service cannot leave Postgres running.
  const stop = async () => {
    for (const next of stops.splice(0).reverse()) {
      await Promise.race([next(), sleep(STOP_PATIENCE_MS, undefined, { ref: false })]).catch((error) =>
        note(`While stopping: ${messageOf(error)}`),
      );
    }
  };
  try {
    return { ...(await startServices(dataDir, options, (next) => stops.push(next))), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
