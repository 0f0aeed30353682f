import { once } from 'node:events';
import { get } from 'node:http';
import { type Database, pack } from '@sparring/db';
import type { BenchResult } from '../result';
import { atMost, note, timed } from '../timing';
import { sampleEpisode } from './sample-episode';
import { addRun, fill, scaled, withDatabase, withSite } from './site';

const [GIGABYTE, PROBLEMS, FLAT] = [1e9, 128, 1.1];

/** Mostly text that repeats, which is small to store and quick to write out: 256 kB a line. */
function cheapEpisode() {
  const { episode } = sampleEpisode(800);
  return { ...episode, outcome: 'Twelve pens to a box, and so on. '.repeat(7000) };
}

async function peakOfExport(db: Database, gigabytes: number): Promise<number> {
  const [id, episode, wanted] = [`run-${gigabytes}`, cheapEpisode(), scaled(gigabytes * GIGABYTE)];
  const episodes = Math.ceil(wanted / JSON.stringify(episode).length);
  await addRun(db, id, Math.ceil(episodes / PROBLEMS));
  await fill(
    db,
    `INSERT INTO "Episode" ("runId", round, index, status, game, "problemKey", title, body, results)
     SELECT $1, n / $3, n % $3, 'done', '', '', '', $4, '{}' FROM generate_series(0, $2::int - 1) n`,
    [id, episodes, PROBLEMS, pack(episode)],
  );
  await db.pool.query('ANALYZE');
  // A new server each time, since a process's peak cannot be reset.
  return withSite(db, 'none', async ({ url, cookie, peakMegabytes }) => {
    const before = await peakMegabytes();
    let [bytes, lines] = [0, 0];
    const ms = await timed(async () => {
      const [reply] = await once(
        get(`${url}/api/v1/runs/${id}/trajectories.jsonl`, { headers: { cookie } }),
        'response',
      );
      for await (const chunk of reply as AsyncIterable<Buffer>) {
        bytes += chunk.length;
        for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
      }
    });
    if (lines !== episodes || bytes < wanted) throw new Error(`The export has ${lines} of ${episodes} episodes.`);
    const peak = await peakMegabytes();
    note('Export', { GB: bytes / GIGABYTE, lines, seconds: ms / 1000, 'peak MB before': before, after: peak });
    return peak;
  });
}

export function run(): Promise<BenchResult[]> {
  return withDatabase(async (db) => {
    const small = await peakOfExport(db, 1);
    return [atMost("The server's peak memory, exporting 10 GB over 1 GB", (await peakOfExport(db, 10)) / small, FLAT)];
  });
}
