import { appendEvent, type Database, latestCheckpoint, loadPoints, newId, type Queries } from '@sparring/db';
import { type Curves, detect, type Finding, isWatched, type Remedy } from './detect';

interface NewPoint {
  name: string;
  step: number;
  value: number;
  round: number;
}

const keyOf = ({ kind, metric }: { kind: string; metric: string }) => `${kind} ${metric}`;

async function raise(
  queries: Queries,
  runId: string,
  { kind, metric, message, at: [step, , round], goodStep }: Finding,
): Promise<void> {
  const good = await latestCheckpoint(queries, runId, { lte: goodStep });
  // Pinned, or the retention rule would remove it while the run goes on.
  if (good) await queries.checkpoint.update({ where: { id: good.id }, data: { pinned: true }, select: { id: true } });
  await queries.alert.create({
    data: { id: newId(), runId, kind, metric, message, step, round, checkpointId: good?.id, sendAt: new Date() },
  });
  await appendEvent(queries, runId, { type: 'log', message: `Alert: ${message}` });
}

/** Keeps a run's alerts in step with its curves. It runs inside each round's commit, so none is raised twice. */
export class HealthMonitor {
  private constructor(
    private readonly runId: string,
    private readonly curves: Curves,
    private readonly remedy?: Remedy,
  ) {}

  static async open(db: Database, runId: string, remedy?: Remedy): Promise<HealthMonitor> {
    return new HealthMonitor(
      runId,
      Object.fromEntries(Object.entries(await loadPoints(db, runId)).filter(([name]) => isWatched(name))),
      remedy,
    );
  }

  async observe(queries: Queries, points: readonly NewPoint[]): Promise<void> {
    const { runId, curves } = this;
    const watched = points.filter(({ name }) => isWatched(name));
    if (!watched[0]) return;
    for (const { name, step, value, round } of watched) {
      curves[name] ??= [];
      curves[name].push([step, value, round]);
    }
    const findings = detect(curves, this.remedy);
    const { step } = watched[0];
    const alerts = await queries.alert.findMany({
      where: { runId },
      select: { id: true, kind: true, metric: true, clearedStep: true },
    });
    const found = new Set(findings.map(keyOf));
    const cleared = alerts.filter((alert) => alert.clearedStep === null && !found.has(keyOf(alert)));
    // A curve that hovers at a threshold reopens its alert, and does not send a new one each time it crosses.
    const back = alerts.filter((alert) => alert.clearedStep !== null && found.has(keyOf(alert)));
    for (const [group, clearedStep] of [
      [cleared, step],
      [back, null],
    ] as const) {
      if (group.length > 0)
        await queries.alert.updateMany({ where: { id: { in: group.map(({ id }) => id) } }, data: { clearedStep } });
    }
    const known = new Set(alerts.map(keyOf));
    for (const finding of findings) if (!known.has(keyOf(finding))) await raise(queries, runId, finding);
  }
}
