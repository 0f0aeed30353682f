import { type Database, pack, sha256, unpack } from '@sparring/db';

export interface Question<T> {
  tool: string;
  /** All that decides the reply. */
  key: unknown;
  family?: string;
  ask(): Promise<T>;
  /** A reply for which this is false is kept for replay, but a live call asks again. */
  lasts?(reply: T): boolean;
  /** Takes any stored reply. */
  replay?: boolean;
  signal?: AbortSignal;
}

const keyOf = (tool: string, key: unknown) => sha256(JSON.stringify([tool, key]));

/** Stored replies of tools. The first reply to a question stays, so every worker and every rerun sees the same. */
export class Replies {
  private readonly pending = new Map<string, { reply: Promise<unknown>; signal?: AbortSignal }>();

  constructor(private readonly db: Database) {}

  async getMany<T>(tool: string, keys: readonly unknown[]): Promise<(T | undefined)[]> {
    const hashes = keys.map((key) => keyOf(tool, key));
    const rows = await this.db.prisma.toolReply.findMany({ where: { key: { in: hashes } } });
    const found = new Map(rows.map(({ key, reply }) => [key, unpack<T>(reply)]));
    return hashes.map((hash) => found.get(hash));
  }

  async putMany(tool: string, entries: readonly { key: unknown; reply: unknown; family?: string }[]): Promise<void> {
    const data = entries
      .map(({ key, reply, family }) => ({ key: keyOf(tool, key), tool, family, reply: pack(reply) }))
      // In one order, so that two writers cannot deadlock.
      .sort((a, b) => a.key.localeCompare(b.key));
    await this.db.prisma.toolReply.createMany({ data, skipDuplicates: true });
  }

  /** Oldest first. */
  async family<T>(family: string): Promise<T[]> {
    const rows = await this.db.prisma.toolReply.findMany({ where: { family }, orderBy: { createdAt: 'asc' } });
    return rows.map(({ reply }) => unpack<T>(reply));
  }

  /** The rollouts of a group often ask the same at once. Within a process, they share one call. */
  async answer<T>(question: Question<T>): Promise<{ reply: T; cached: boolean }> {
    const { tool, key, signal, replay } = question;
    if (replay) return this.lookUpOrAsk(question);
    const hash = keyOf(tool, key);
    for (let first = this.pending.get(hash); first; first = this.pending.get(hash)) {
      try {
        return { reply: (await first.reply) as T, cached: true };
      } catch (error) {
        signal?.throwIfAborted();
        // That the first caller was cancelled is no reason for this one to fail.
        if (!first.signal?.aborted) throw error;
      }
    }
    const answer = this.lookUpOrAsk(question).finally(() => this.pending.delete(hash));
    const reply = answer.then(({ reply }) => reply);
    reply.catch(() => {});
    this.pending.set(hash, { reply, signal });
    return answer;
  }

  private async lookUpOrAsk<T>({ tool, key, family, ask, lasts = () => true, replay }: Question<T>) {
    const [known] = await this.getMany<T>(tool, [key]);
    if (known !== undefined && (replay || lasts(known))) return { reply: known, cached: true };
    const reply = await ask();
    if (known !== undefined)
      await this.db.prisma.toolReply.updateMany({ where: { key: keyOf(tool, key) }, data: { reply: pack(reply) } });
    await this.putMany(tool, [{ key, reply, family }]);
    const [kept = reply] = await this.getMany<T>(tool, [key]);
    return { reply: lasts(kept) ? kept : reply, cached: false };
  }
}
