import type { SavedModel } from '@sparring/db';
import { isClusterError, localCounter, NoFreeSlot, type Sampler, type TinkerSession } from '@sparring/models';
import type { ClusterPool, Connection } from './pool';

interface Copy {
  session: Promise<TinkerSession>;
  sampler: Promise<Sampler>;
  calls: Set<Promise<unknown>>;
  /** How many slots had been freed when it was asked for. */
  freedBefore: number;
  loaded?: boolean;
  timer?: NodeJS.Timeout;
}

const IDLE_MS = 120_000;

/**
 * Saved versions, each loaded into a model that is never trained, for servers that can sample only a loaded model's
 * newest snapshot. A copy takes a slot there, so the runs of a process share it, and idle ones make way.
 */
export class Copies {
  private readonly held = new Map<string, Copy>();
  private freed = 0;
  private unloading: Promise<unknown> = Promise.resolve();

  constructor(private readonly pool: ClusterPool) {}

  async use<T>(connection: Connection, saved: SavedModel, call: (sampler: Sampler) => Promise<T>): Promise<T> {
    const key = JSON.stringify([saved.cluster, saved.state]);
    for (;;) {
      const copy = this.held.get(key) ?? this.load(key, connection, saved);
      const result = copy.sampler.then(call);
      copy.calls.add(result);
      try {
        return await result.finally(() => this.release(key, copy, result));
      } catch (error) {
        if (isClusterError(error, 'lost')) this.drop(key, copy);
        if (!(error instanceof NoFreeSlot)) throw error;
        if (this.freed === copy.freedBefore) await this.makeRoom();
        if (this.freed === copy.freedBefore) throw error;
      }
    }
  }

  /** Unloads the copies that no call is using. */
  async trim(): Promise<void> {
    for (const [key, copy] of this.held) if (copy.calls.size === 0) this.drop(key, copy);
    await this.unloading;
  }

  private load(key: string, connection: Connection, { baseModel, rank, state }: SavedModel): Copy {
    const session = this.unloading.then(() => this.pool.openSession(connection));
    const sampler = session.then(async (open) => {
      const model = await open.createModel({ baseModel, rank, from: { path: state, optimizer: false } });
      return connection.tinker.sampler(await model.snapshot(), localCounter());
    });
    const copy: Copy = { session, sampler, calls: new Set(), freedBefore: this.freed };
    this.held.set(key, copy);
    sampler.then(
      () => Object.assign(copy, { loaded: true }),
      () => this.drop(key, copy),
    );
    return copy;
  }

  private release(key: string, copy: Copy, call: Promise<unknown>): void {
    copy.calls.delete(call);
    clearTimeout(copy.timer);
    copy.timer = setTimeout(() => copy.calls.size === 0 && this.drop(key, copy), IDLE_MS).unref();
  }

  private drop(key: string, copy: Copy): void {
    if (this.held.get(key) !== copy) return;
    this.held.delete(key);
    if (copy.loaded) this.freed += 1;
    clearTimeout(copy.timer);
    const closed = copy.session.then((session) => this.pool.closeSession(session)).catch(() => {});
    this.unloading = Promise.all([this.unloading, closed]).then(() => {});
  }

  /** Waits for a copy to fall idle, and unloads it. It gives up once this process holds none. */
  private async makeRoom(): Promise<void> {
    for (const before = this.freed; this.held.size > 0 && this.freed === before; await this.trim())
      await Promise.race([...this.held.values()].map(({ calls }) => Promise.allSettled(calls)));
  }
}
