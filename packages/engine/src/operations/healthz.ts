import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '@sparring/db';

const DATABASE_MS = 3000;

export async function databaseProblem({ pool }: Database): Promise<string | undefined> {
  const problem = 'Postgres does not answer.';
  const asked = pool.query('SELECT 1').then(
    () => undefined,
    () => problem,
  );
  return Promise.race([asked, sleep(DATABASE_MS, problem, { ref: false })]);
}

/** Anyone may ask, so a problem is a fixed sentence that names no address. */
export function answerHealth(response: ServerResponse, problem: string | undefined): void {
  response
    .writeHead(problem ? 503 : 200, { 'content-type': 'application/json', 'cache-control': 'no-store' })
    .end(JSON.stringify(problem ? { status: 'unavailable', problem } : { status: 'ok' }));
}
