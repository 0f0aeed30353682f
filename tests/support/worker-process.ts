// A worker in a process of its own, for tests that kill or freeze it.
import { logAsService, openServices } from '@sparring/engine';
import { builtInMethods } from '@sparring/methods';
import { startWorker } from '@sparring/worker';
import { Lease } from '../../packages/engine/src/run/lease';

const options = JSON.parse(process.argv[2] ?? '{}');
process.on('disconnect', () => process.exit());

if (options.unfenced) {
  // Every coordinator believes that the lease is still its own. This exists to show that the fault suite notices.
  Lease.prototype.renew = async function (this: any, queries = this.db.prisma) {
    await queries.$executeRaw`UPDATE "Run" SET "leaseUntil" = now() + ${this.ms} * interval '1 ms'
      WHERE id = ${this.run.id} AND "leaseUntil" IS NOT NULL`;
  };
}

logAsService();
const services = openServices({ ...options.services, methods: builtInMethods });
const worker = await startWorker(services, options.worker);
process.on('SIGTERM', async () => {
  await worker.stop({ drainMs: 60_000 });
  await services.close();
  process.exit();
});
process.send?.('ready');
