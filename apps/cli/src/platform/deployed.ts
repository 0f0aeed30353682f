import { join } from 'node:path';
import { openServices, type Services } from '@sparring/engine';
import { loadMethods } from '@sparring/methods';
import { dataPath } from './data-dir';
import { requireMigrated, requireSecret } from './database';
import { requireSettings } from './settings';

/** For a process that is one part of a deployment. It keeps only caches and checkpoints in the data folder. */
export async function withDeployedServices(
  dataDir: string | undefined,
  use: (services: Services) => Promise<void>,
): Promise<void> {
  const { databaseUrl, secret } = requireSettings();
  await requireMigrated(databaseUrl);
  await requireSecret(databaseUrl, secret);
  const cacheDir = join(dataPath(dataDir), 'cache');
  const services = openServices({ databaseUrl, secret, methods: await loadMethods(), cacheDir });
  try {
    await use(services);
  } finally {
    await services.close();
  }
}
