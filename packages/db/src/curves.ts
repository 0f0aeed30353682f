import type { Queries } from './database';
import { extended, NO_POINTS, type Outline, outlineBytes, readOutline } from './outline';

export interface Curve {
  runId: string;
  name: string;
  outline: Outline;
}

/** Hops from each name to the next in the index, and so reads one point of each curve. */
const NAMES = `RECURSIVE names AS (
    SELECT id, (SELECT min(name) FROM "Metric" WHERE "runId" = id) AS name FROM unnest($1::text[]) AS id
    UNION ALL
    SELECT id, (SELECT min(m.name) FROM "Metric" m WHERE m."runId" = id AND m.name > names.name) FROM names WHERE name IS NOT NULL
  )`;
const ONE_NAME = 'names AS (SELECT id, $2::text AS name FROM unnest($1::text[]) AS id)';

const OUTLINES = `SELECT id AS "runId", names.name, encode(o.body, 'base64') AS stored, (
    SELECT json_agg(json_build_array(m.step, m.value, m.round, r.tokens, r.seconds) ORDER BY m.round)::text
    FROM "Metric" m, LATERAL (SELECT tokens, seconds FROM "Round" WHERE "runId" = id AND number = m.round LIMIT 1) r
    WHERE m."runId" = id AND m.name = names.name AND m.round > coalesce(o.round, -1)
  ) AS newer
  FROM names LEFT JOIN "MetricOutline" o ON o."runId" = id AND o.name = names.name
  WHERE names.name IS NOT NULL ORDER BY names.name`;
type OutlineRow = Omit<Curve, 'outline'> & { stored: string | null; newer: string | null };

// The run's row lock admits one writer. A page that finds it taken stores nothing, and so never waits for a step.
const SAVE = `WITH free AS (SELECT id FROM "Run" WHERE id = ANY ($1) FOR NO KEY UPDATE SKIP LOCKED)
  INSERT INTO "MetricOutline" ("runId", name, round, body)
  SELECT id, name, round, decode(body, 'base64')
  FROM unnest($1::text[], $2::text[], $3::int[], $4::text[]) AS given (id, name, round, body) JOIN free USING (id)
  ON CONFLICT ("runId", name) DO UPDATE SET round = excluded.round, body = excluded.body
  WHERE excluded.round > "MetricOutline".round`;

/** Fewer new points than this are as quick to read as they are. */
const WORTH_STORING = 32;

export async function metricNames(queries: Queries, runIds: readonly string[]): Promise<string[]> {
  const rows = await queries.$queryRawUnsafe<{ name: string }[]>(
    `WITH ${NAMES} SELECT DISTINCT name FROM names WHERE name IS NOT NULL ORDER BY name`,
    runIds,
  );
  return rows.map(({ name }) => name);
}

/** One metric of these runs, or all. Each is its stored outline with the points since, and is stored again if those are many. */
export async function loadCurves(queries: Queries, runIds: readonly string[], metric?: string): Promise<Curve[]> {
  const ids = [...new Set(runIds)];
  const rows = await (metric === undefined
    ? queries.$queryRawUnsafe<OutlineRow[]>(`WITH ${NAMES} ${OUTLINES}`, ids)
    : queries.$queryRawUnsafe<OutlineRow[]>(`WITH ${ONE_NAME} ${OUTLINES}`, ids, metric));
  const stale: Curve[] = [];
  const curves = rows.flatMap(({ runId, name, stored, newer }) => {
    const points = JSON.parse(newer ?? '[]');
    const outline = extended(stored ? readOutline(Buffer.from(stored, 'base64')) : NO_POINTS, points);
    if (outline.width > 1 && points.length >= WORTH_STORING) stale.push({ runId, name, outline });
    return outline.first ? [{ runId, name, outline }] : [];
  });
  if (stale.length > 0) {
    await queries.$executeRawUnsafe(
      SAVE,
      stale.map(({ runId }) => runId),
      stale.map(({ name }) => name),
      stale.map(({ outline }) => outline.stretches.at(-1)?.last[2]),
      stale.map(({ outline }) => outlineBytes(outline).toString('base64')),
    );
  }
  return curves;
}

export const OUTLINE_EVERY = 64;

/** Keeps the outlines close behind a run, so that its first reader has little to add. */
export async function refreshOutlines(queries: Queries, runId: string, round: number): Promise<void> {
  if (round > 0 && round % OUTLINE_EVERY === 0) await loadCurves(queries, [runId]);
}
