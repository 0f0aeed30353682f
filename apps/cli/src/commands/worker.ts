import { log, logAsService } from '@sparring/engine';
import { startWorker } from '@sparring/worker';
import { interrupted, interruptSignal } from '../interrupt';
import type { JsonOption } from '../output';
import { withDeployedServices } from '../platform/deployed';

interface WorkerCommandOptions extends JsonOption {
  dataDir?: string;
  concurrency: number;
  drainSeconds: number;
  healthHost: string;
  healthPort?: number;
}

export function worker(options: WorkerCommandOptions): Promise<void> {
  const { concurrency, drainSeconds, healthHost: host, healthPort: port } = options;
  logAsService();
  let draining = false;
  process.once('SIGTERM', () => {
    draining = true;
  });
  const signal = interruptSignal();
  return withDeployedServices(options.dataDir, async (services) => {
    const redisUrl = process.env.REDIS_URL || undefined;
    const health = port === undefined ? undefined : { host, port };
    const running = await startWorker(services, { redisUrl, concurrency, health });
    const ready = { queue: redisUrl ? 'redis' : 'postgres', concurrency };
    if (options.json) console.log(JSON.stringify(ready));
    log.info(ready, 'The worker is taking work');
    await interrupted(signal);
    for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => void running.stop());
    await running.stop(draining ? { drainMs: drainSeconds * 1000 } : undefined);
  });
}
