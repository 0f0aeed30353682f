import {
  findRuns,
  fitted,
  keptPoints,
  loadCurves,
  MOST_STRETCHES,
  meanPoints,
  metricNames,
  type PlacedPoint,
  sha256,
  widened,
} from '@sparring/db';
import { z } from 'zod';
import { notFound } from '../errors';
import { id, label } from '../fields';
import { router, viewer } from '../request/trpc';
import { runSummary } from '../runs/summary';
import { describeRun, settingsOf } from '../tables/settings';

const ids = z.array(id).min(1).max(100);
const outlinesInput = z.object({
  ids,
  metric: label(),
  stretches: z.int().min(1).max(MOST_STRETCHES).default(MOST_STRETCHES),
  /** Together these are two thirds of a reply. Without `totals`, every point's tokens and seconds are 0. */
  means: z.boolean().default(true),
  totals: z.boolean().default(true),
});

function withoutTotals<Point extends number[]>(points: Point[]): Point[] {
  return points.map((point) => point.slice().fill(0, 3, 5) as Point);
}

export const compareRouter = router({
  runs: viewer.input(z.object({ ids })).query(async ({ ctx: { services }, input }) => {
    const { prisma } = services.db;
    const found = await findRuns(prisma, input.ids);
    const describing = input.ids.map(async (runId) => {
      const run = found.find((each) => each.id === runId);
      if (!run) throw notFound(`run "${runId}"`);
      const settings = Object.entries(
        await settingsOf(services, run, describeRun(services, run).spec, new Map()),
      ).sort();
      // Runs that differ only in seed share a `seedGroup`, by the same rule that makes the rows of a results table.
      return {
        ...runSummary(run),
        spec: run.spec as Record<string, unknown>,
        seedGroup: sha256(JSON.stringify([run.method, settings])).slice(0, 12),
      };
    });
    const [runs, metrics] = await Promise.all([Promise.all(describing), metricNames(prisma, input.ids)]);
    return { runs, metrics };
  }),

  /** One metric by run, downsampled. All runs are cut at the same rounds, so that their means can be compared. */
  outlines: viewer.input(outlinesInput).query(async ({ ctx, input }) => {
    const curves = await loadCurves(ctx.services.db.prisma, input.ids, input.metric);
    const width = Math.max(1, ...curves.map(({ outline }) => fitted(outline, input.stretches).width));
    const runs = curves.map(({ runId, outline }) => {
      const cut = widened(outline, width);
      const [points, means] = [keptPoints(cut), width > 1 && input.means ? meanPoints(cut) : []];
      return [
        runId,
        input.totals ? { points, means } : { points: withoutTotals(points), means: withoutTotals(means) },
      ] as const;
    });
    return { width, runs: Object.fromEntries(runs) };
  }),

  /** Every point of one metric, by run. */
  curves: viewer.input(z.object({ ids, metric: label() })).query(async ({ ctx, input }) => {
    const { rows } = await ctx.services.db.pool.query<{ runId: string; points: PlacedPoint[] }>(
      `SELECT m."runId", json_agg(json_build_array(m.step, m.value, m.round, r.tokens, r.seconds) ORDER BY m.round) AS points
       FROM "Metric" m JOIN "Round" r ON r."runId" = m."runId" AND r.number = m.round WHERE m."runId" = ANY ($1) AND m.name = $2 GROUP BY 1`,
      [input.ids, input.metric],
    );
    return Object.fromEntries(rows.map(({ runId, points }) => [runId, points]));
  }),
});
