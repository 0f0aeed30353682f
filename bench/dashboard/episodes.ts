import type { Page } from '@playwright/test';
import { type Database, pack } from '@sparring/db';
import type { BenchResult } from '../result';
import { atMost, medians, note, percentile, timed } from '../timing';
import { probe, withPage } from './browser';
import { SAMPLES, sampleEpisode } from './sample-episode';
import { addRun, fill, type Site, scaled, withDatabase, withSite } from './site';

const [GENERATIONS, TOKENS, PROBLEMS] = [scaled(1_000_000), 100_000, 128];
const runId = 'run';
/** Two frames at 60 a second. */
const SMOOTH_MS = 34;

const FILTERS = {
  'no filter': {},
  'a page near the start': { cursor: { round: 1, index: 0 } },
  'one step': { step: 2 },
  'one problem': { problem: 'problem 7' },
  evaluations: { phase: 'evaluation' },
  'a common status': { status: 'wrong' },
  'a rare status': { status: 'timeout' },
  'a status of early steps only': { status: 'unparseable' },
  'a role and a common reward': { role: 'policy', minReward: 1 },
  'a rare reward': { maxReward: -1 },
  'a status and a reward that never meet': { status: 'wrong', minReward: 1 },
  starred: { starred: true },
  failed: { status: 'failed' },
  'common text': { text: 'TWELVE' },
} as const;

/** Each rare kind has about 60 episodes, spread over the run. The newest episode is the long one. */
async function fillEpisodes(db: Database, generations: number, tokens: number): Promise<void> {
  const steps = Math.ceil(generations / SAMPLES / PROBLEMS);
  const rare = Math.floor((steps * PROBLEMS) / 60) + 1;
  const short = sampleEpisode(300).episode;
  const text = short.events.map((event) => ('text' in event ? event.text : '')).join('\n');
  await addRun(db, runId, steps);
  await db.pool.query(`UPDATE "Round" SET kind = 'eval', evaluation = 'test' WHERE number % 20 = 0`);
  // Lists never read a body, so all but one are empty.
  await fill(
    db,
    `INSERT INTO "Episode" ("runId", round, index, status, game, "problemKey", title, body, text, reward, results, tokens, starred)
     SELECT $1, n / $3, n % $3, CASE WHEN n % $4 = 1 THEN 'failed' ELSE 'done' END, $5, 'problem ' || n % ($2 * $3 / 10),
       'Is order ' || n || ' complete?', '', $6 || n, 0.5, '{}', 300, n % $4 = 2
     FROM generate_series(0, $2::int * $3::int - 1) n`,
    [runId, steps, PROBLEMS, rare, short.problem.game, text],
  );
  await fill(
    db,
    `INSERT INTO "Rollout" ("runId", round, index, generation, role, reward, status)
     SELECT $1, n / $3, n % $3, 'policy/' || s, 'policy',
       CASE WHEN s = 0 AND n % $4 = 3 THEN NULL WHEN s = 0 AND n % $4 = 4 THEN -1 ELSE s % 2 END,
       CASE WHEN s = 0 AND n % $4 = 3 THEN 'timeout' WHEN s = 2 AND n < 5 * $3 THEN 'unparseable' WHEN s % 2 = 1 THEN 'ok' ELSE 'wrong' END
     FROM generate_series(0, $2::int * $3::int - 1) n, generate_series(0, $5 - 1) s ORDER BY n, s`,
    [runId, steps, PROBLEMS, rare, SAMPLES],
  );
  const { episode, credits } = sampleEpisode(tokens);
  await db.prisma.episode.updateMany({
    where: { round: steps - 1, index: 0 },
    data: { body: pack(episode), credits: pack(credits), status: 'done' },
  });
  await db.pool.query('VACUUM ANALYZE');
}

function withEpisodes<T>(share: number, use: (site: Site) => Promise<T>): Promise<T> {
  return withDatabase(async (db) => {
    await fillEpisodes(db, GENERATIONS * share, TOKENS * share);
    return withSite(db, 'built', use);
  });
}

async function compared<Side>(name: string, sides: Side[], times: number, measure: (side: Side) => Promise<number>) {
  const [full = 0, tenth = 0] = await medians(
    times,
    sides.map((side) => () => measure(side)),
  );
  note(name, { ms: full, 'at a tenth': tenth, ratio: full / tenth });
  return { ms: full, ratio: full / tenth };
}

const goals = (name: string, readings: { ms: number; ratio: number }[]) => [
  atMost(`${name}, ms`, Math.max(...readings.map(({ ms }) => ms)), 300),
  atMost(`${name}, over a tenth of the size`, Math.max(...readings.map(({ ratio }) => ratio)), 2),
];

async function lists(sites: Site[]): Promise<BenchResult[]> {
  const readings = [];
  for (const [name, filter] of Object.entries(FILTERS)) {
    const list = ({ api }: Site) => api.episodes.list.query({ runId, partial: true, ...filter });
    for (const site of sites)
      if (((await list(site)).episodes.length === 0) !== name.includes('never'))
        throw new Error(`The list for ${name} is wrong.`);
    readings.push(await compared(`List, ${name}`, sites, 15, (site) => timed(() => list(site))));
  }
  const absent = { runId, text: 'nowhere', partial: true };
  await compared('Text that is nowhere, first reply', sites, 3, ({ api }) =>
    timed(() => api.episodes.list.query(absent)),
  );
  const search = await compared('Text that is nowhere, to the end', sites, 3, ({ api }) =>
    timed(async () => {
      let reply = await api.episodes.list.query(absent);
      while (reply.nextCursor) reply = await api.episodes.list.query({ ...absent, cursor: reply.nextCursor });
    }),
  );
  return [
    ...goals('Episode list, the worst filter', readings),
    ...goals('Search of every episode for absent text', [search]),
  ];
}

const [LIST, FIRST_ROW] = [`/runs/${runId}?tab=episodes`, 'table[aria-label=Episodes] a'];

async function open(page: Page): Promise<number> {
  await page.goto(LIST);
  await probe(page, 'painted', FIRST_ROW);
  return probe(page, 'afterClick', FIRST_ROW, '[aria-label="Views of the episode"]');
}

async function openReply(page: Page): Promise<number> {
  await open(page);
  return probe(page, 'afterClick', 'td button', '[aria-label^="Text of"]');
}

async function scrolling(page: Page): Promise<BenchResult> {
  const worst: number[] = [];
  async function scroll(name: string, box: string) {
    await probe(page, 'painted', box);
    const gaps = await probe<number[]>(page, 'scroll', box, 180);
    note(`Frames of ${name}`, {
      median: percentile(gaps, 0.5),
      p95: percentile(gaps, 0.95),
      longest: Math.max(...gaps),
    });
    worst.push(percentile(gaps, 0.95));
  }
  await open(page);
  const episode = page.url();
  await page.goto(`${episode}?view=timeline`);
  await page.getByRole('button', { name: 'Show more' }).click();
  await scroll('a whole reply', '[aria-label^="Text of"]');
  await page.goto(`${episode}?view=siblings&show=logprob`);
  await scroll('coloured tokens, eight replies side by side', '[aria-label^="Tokens of"]');
  await page.goto(LIST);
  for (let pages = 1; pages < 10; pages++) await page.getByRole('button', { name: 'Show more' }).click();
  await probe(page, 'painted', FIRST_ROW, 500);
  await scroll('a list of 500 episodes', 'html');
  return atMost('Scrolling, ms between frames at p95', Math.max(...worst), SMOOTH_MS);
}

async function longEpisode(full: Site, tenth: Site): Promise<BenchResult[]> {
  await compared('Long episode, the API alone', [full, tenth], 9, async ({ api }) => {
    const [{ round = 0 } = {}] = (await api.episodes.list.query({ runId, limit: 1 })).episodes;
    return timed(() => api.episodes.getPacked.query({ runId, round, index: 0 }));
  });
  return withPage(full, async (page) => {
    const openings = await withPage(tenth, async (other) => [
      await compared('Long episode, from the list to its summary', [page, other], 7, open),
      await compared('Long episode, from its summary to a reply', [page, other], 5, openReply),
    ]);
    return [...goals('Episode of 100,000 tokens, click to paint', openings), await scrolling(page)];
  });
}

export function run(): Promise<BenchResult[]> {
  return withEpisodes(1, (full) =>
    withEpisodes(0.1, async (tenth) => [...(await lists([full, tenth])), ...(await longEpisode(full, tenth))]),
  );
}
