import { messageOf, UserError } from '@sparring/core';
import { createPostgresBackend, type Processor, Queue, Worker, type WorkerOptions } from 'bullmq';
import { Redis } from 'ioredis';
import { warner } from '../logging/log';

export interface QueueOptions {
  databaseUrl: string;
  /** Moves the queue from Postgres to Redis. */
  redisUrl?: string;
}

/** Where BullMQ keeps its jobs. One is shared by all the queues of a worker. */
export interface Backend {
  kind: 'postgres' | 'redis';
  queue(name: string): Queue;
  worker(name: string, processor: Processor, settings: Omit<WorkerOptions, 'connection'>): Worker;
  /** False while Redis is away. */
  reachable(): boolean;
  close(): void;
}

const COMMAND_MS = 10_000;
const MAX_RECONNECT_MS = 2000;

function onPostgres(connectionString: string): Backend {
  const connection = (max: number) => ({ connectionString, migrate: true, max, keepAlive: true });
  return {
    kind: 'postgres',
    queue: (name) => new Queue(name, { connection: connection(2) }, createPostgresBackend) as unknown as Queue,
    worker: (name, processor, settings) =>
      new Worker(
        name,
        processor,
        { ...settings, connection: connection(4) },
        createPostgresBackend,
      ) as unknown as Worker,
    reachable: () => true,
    close() {},
  };
}

async function onRedis(url: string): Promise<Backend> {
  // ioredis reads anything else as a host name or a socket's path.
  if (!URL.canParse(url) || !/^rediss?:\/\/[^/]/.test(url))
    throw new UserError('REDIS_URL must look like redis://host:6379, or rediss://host:6379 for TLS.');
  const warn = warner('Redis');
  const common = { retryStrategy: (tries: number) => Math.min(100 * tries, MAX_RECONNECT_MS), keepAlive: 10_000 };
  // Adding a job must fail while Redis is away, or a coordinator would hang in it and miss a request to pause.
  const producer = new Redis(url, {
    ...common,
    lazyConnect: true,
    enableOfflineQueue: false,
    maxRetriesPerRequest: 1,
    commandTimeout: COMMAND_MS,
  });
  let cause: unknown;
  const remember = (error: unknown) => {
    cause ??= error;
  };
  producer.on('error', remember);
  await producer.connect().catch((error) => {
    producer.disconnect();
    throw new UserError(
      `Cannot use Redis at ${new URL(url).host}: ${messageOf(cause ?? error)}. Start it, correct REDIS_URL, or unset it to keep the queue in Postgres.`,
    );
  });
  producer.off('error', remember).on('error', warn);
  // Workers, though, must wait for it for as long as it takes.
  const consumer = new Redis(url, { ...common, maxRetriesPerRequest: null }).on('error', warn);
  return {
    kind: 'redis',
    queue: (name) => new Queue(name, { connection: producer }),
    worker: (name, processor, settings) => new Worker(name, processor, { ...settings, connection: consumer }),
    reachable: () => producer.status === 'ready',
    close() {
      producer.disconnect();
      consumer.disconnect();
    },
  };
}

export async function openBackend({ databaseUrl, redisUrl }: QueueOptions): Promise<Backend> {
  return redisUrl ? onRedis(redisUrl) : onPostgres(databaseUrl);
}
