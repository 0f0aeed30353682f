import type { Database } from '@sparring/db';

/** What a process keeps open for tools. */
export class Toolbox {
  constructor(
    readonly db: Database,
    readonly secret: string,
    readonly cacheDir?: string,
  ) {}

  async close(): Promise<void> {}
}
