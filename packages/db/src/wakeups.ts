import { EventEmitter } from 'node:events';
import pg from 'pg';

export const CHANNEL = 'sparring';

/** Without probes, a connection to a host that has vanished waits for ever. */
export const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelayMillis: 10_000 };

export interface Subscription {
  /** Resolves at once if the topic was notified since the last call; else on the next notice, time-out or abort. */
  next(timeoutMs: number, signal?: AbortSignal): Promise<void>;
  /** Has the effect of a notice, on this subscription alone. */
  wake(): void;
  close(): void;
}

/** NOTIFY only shortens waits: every waiter also times out and reads the tables, so a lost notice loses nothing. */
export class Wakeups {
  private readonly topics = new EventEmitter().setMaxListeners(0);
  private client: pg.Client | undefined;
  private closed = false;

  constructor(private readonly url: string) {}

  private listen(): void {
    if (this.client || this.closed) return;
    const client = new pg.Client({ connectionString: this.url, ...KEEP_ALIVE });
    const drop = () => {
      if (this.client === client) this.client = undefined;
      client.end().catch(() => {});
    };
    this.client = client;
    client.on('error', drop).on('notification', ({ payload }) => this.topics.emit(`topic:${payload}`));
    client
      .connect()
      .then(() => client.query(`LISTEN ${CHANNEL}`))
      .catch(drop);
  }

  subscribe(topic: string): Subscription {
    let notified = false;
    let wake: (() => void) | undefined;
    const listener = () => {
      notified = true;
      wake?.();
    };
    this.listen();
    this.topics.on(`topic:${topic}`, listener);
    return {
      next: async (timeoutMs, signal) => {
        this.listen();
        if (!notified && !signal?.aborted) {
          await new Promise<void>((resolve) => {
            const finish = () => {
              clearTimeout(timer);
              signal?.removeEventListener('abort', finish);
              resolve();
            };
            const timer = setTimeout(finish, timeoutMs);
            signal?.addEventListener('abort', finish);
            wake = finish;
          });
        }
        notified = false;
      },
      wake: listener,
      close: () => this.topics.off(`topic:${topic}`, listener),
    };
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.client?.end().catch(() => {});
  }
}
