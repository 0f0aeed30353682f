import { hostname } from 'node:os';
import { type Database, newId } from '@sparring/db';

export interface WorkerReport {
  queue: 'postgres' | 'redis';
  queueReachable: boolean;
  draining: boolean;
  concurrency: number;
  /** Ids of what it is working on. */
  episodes: string[];
  runs: string[];
  jobs: string[];
  /** Episodes since it started. */
  played: number;
  memoryBytes: number;
  cpuSeconds: number;
}

const BEAT = `WITH forgotten AS (DELETE FROM "Worker" WHERE "liveUntil" < now() - interval '15 minutes' AND id <> $1)
  INSERT INTO "Worker" (id, host, pid, report, "seenAt", "liveUntil") VALUES ($1, $2, $3, $4, now(), now() + $5 * interval '1 ms')
  ON CONFLICT (id) DO UPDATE SET report = $4, "seenAt" = now(), "liveUntil" = excluded."liveUntil"`;

/** A worker's row, by which the Operations page and the other workers know of it. */
export class Heartbeat {
  readonly id = newId();
  private beatAt = -Infinity;

  constructor(
    private readonly db: Database,
    private readonly liveMs: number,
  ) {}

  get live(): boolean {
    return performance.now() - this.beatAt < this.liveMs;
  }

  async beat(work: Omit<WorkerReport, 'memoryBytes' | 'cpuSeconds'>): Promise<void> {
    const { user, system } = process.cpuUsage();
    const report: WorkerReport = { ...work, memoryBytes: process.memoryUsage.rss(), cpuSeconds: (user + system) / 1e6 };
    await this.db.pool.query(BEAT, [this.id, hostname(), process.pid, JSON.stringify(report), this.liveMs]);
    this.beatAt = performance.now();
  }

  async leave(): Promise<void> {
    await this.db.prisma.worker.deleteMany({ where: { id: this.id } });
  }
}

export async function episodesInPlay({ pool }: Database): Promise<Set<string>> {
  const { rows } = await pool.query<{ id: string }>(
    `SELECT jsonb_array_elements_text(report -> 'episodes') AS id FROM "Worker" WHERE "liveUntil" > now()`,
  );
  return new Set(rows.map(({ id }) => id));
}
