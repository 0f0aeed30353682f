import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, WaitingError } from 'bullmq';
import { warner } from '../logging/log';
import type { Backend } from './backend';

export interface JobQueue<Data> {
  /**
   * The jobs of one call take turns with those that wait already, so a long list holds up a short one by no more than
   * the short one's length. A job whose id is waiting or active is not added again.
   */
  add(jobs: { id: string; data: Data }[]): Promise<void>;
  ids(state: 'waiting' | 'active'): Promise<string[]>;
  /** Has no effect on a job that a worker has taken. */
  remove(id: string): Promise<void>;
  /** Takes no more jobs. Resolves once those in hand have ended. */
  stopTaking(): Promise<void>;
  close(): Promise<void>;
}

export interface Processing<Data> {
  name: string;
  concurrency: number;
  /** A job is taken for stalled when its worker has been silent this long. */
  lockMs: number;
  /** `again` puts the job back for another worker. */
  process(data: Data): Promise<'again' | undefined>;
}

/** BullMQ's highest, 2²¹ − 1. */
const LAST_PRIORITY = 2_097_151;
/** BullMQ waits for a backend that is away, also when it closes. */
const CLOSE_MS = 2000;
const briefly = (work: Promise<unknown>) => Promise.race([work, sleep(CLOSE_MS, undefined, { ref: false })]);

/** Opens a queue and works on it. Outcomes live in our own tables, so BullMQ keeps no finished job. */
export async function openQueue<Data>(
  backend: Backend,
  { name, concurrency, lockMs, process }: Processing<Data>,
): Promise<JobQueue<Data>> {
  const warn = warner(`Queue ${name}`);
  const queue = backend.queue(name).on('error', warn);
  await queue.waitUntilReady();
  const processor = async (job: Job, token?: string) => {
    if ((await process(job.data)) !== 'again') return;
    await job.moveToWait(token);
    throw new WaitingError();
  };
  const worker = backend.worker(name, processor, {
    concurrency,
    lockDuration: lockMs,
    // A stalled job is put back on the second check that sees it.
    stalledInterval: Math.ceil(lockMs / 4),
    maxStalledCount: 1000,
    // The default would leave a worker idle for 15 s after a refused connection.
    runRetryDelay: 1000,
  });
  worker.on('error', warn).on('failed', (_, error) => warn(error));
  await worker.waitUntilReady();

  /** Start-time fair queueing: a list is numbered on from the job whose turn is next. */
  async function firstTurn(count: number): Promise<number> {
    const [next] = await queue.getJobs(['prioritized'], 0, 0, true);
    const turn = next?.priority || 1;
    if (turn + count <= LAST_PRIORITY) return turn;
    // The numbers start again only from an empty queue. What is dropped here is offered again.
    await queue.drain();
    return 1;
  }

  return {
    async add(jobs) {
      if (jobs.length === 0) return;
      const turn = await firstTurn(jobs.length);
      await queue.addBulk(
        jobs.map(({ id, data }, i) => ({
          name,
          data,
          opts: { jobId: id, priority: turn + i, removeOnComplete: true, removeOnFail: true },
        })),
      );
    },
    ids: (state) => queue.getRanges(state === 'active' ? ['active'] : ['waiting', 'prioritized'], 0, -1),
    async remove(id) {
      await queue.remove(id);
    },
    stopTaking: () => worker.close(),
    async close() {
      await briefly(worker.close());
      await briefly(queue.close());
    },
  };
}
