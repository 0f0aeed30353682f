import {
  buildTable,
  type EvaluationSet,
  FAILURE_STATUSES,
  groupBy,
  type RunEvaluation,
  type RunStatus,
  sum,
  type TableOptions,
  type TableRun,
  UserError,
} from '@sparring/core';
import { type Database, findRuns, type Run } from '@sparring/db';
import type { Services } from '@sparring/engine';
import { notFound } from '../errors';
import { type Datasets, dataHashes, dataText, departuresOf, describeRun, samplingText, settingsOf } from './settings';

interface EvaluationRound {
  runId: string;
  number: number;
  step: number;
  evaluation: string | null;
}

const SCORES = `SELECT e."problemKey", e.results, e.status = 'done' AS played,
    (SELECT count(*)::int FROM "Rollout" r WHERE (r."runId", r.round, r.index) = (e."runId", e.round, e.index) AND r.status = ANY ($3)) AS failures
  FROM "Episode" e WHERE e."runId" = $1 AND e.round = $2 ORDER BY e.index`;

/** Pooled by problem, since a method may play each sample as an episode of its own. */
async function loadScores({ pool }: Database, { runId, number }: EvaluationRound, samples: number) {
  const { rows } = await pool.query<{ problemKey: string; results: number[]; played: boolean; failures: number }>(
    SCORES,
    [runId, number, FAILURE_STATUSES],
  );
  const scores = new Map<string, number[]>();
  let failed = 0;
  for (const [problem, episodes] of groupBy(rows, ({ problemKey }) => problemKey)) {
    const graded = episodes.flatMap(({ results }) => results);
    scores.set(problem, graded);
    // A missing score is a failure only if something failed: a task without an answer has nothing to grade.
    const faults = sum(episodes.map(({ played, failures }) => (played ? failures : samples)));
    failed += Math.min(faults, Math.max(0, samples - graded.length));
  }
  return { scores, failed };
}

const CORPUS = 'A corpus, not fixed questions: rows may have been scored on different tasks.';

async function tableRun(
  services: Services,
  run: Run,
  rounds: EvaluationRound[],
  datasets: Datasets,
  options: TableOptions,
): Promise<TableRun> {
  const { spec, trained, title } = describeRun(services, run);
  async function evaluations(pick: (own: EvaluationRound[]) => EvaluationRound | undefined) {
    const found: RunEvaluation[] = [];
    for (const [name, set] of Object.entries<EvaluationSet>(spec.evaluation.datasets)) {
      const round = pick(rounds.filter(({ evaluation }) => evaluation === name));
      if (!round) continue;
      const hash = dataHashes(run)[`evaluation.datasets.${name}`] ?? '';
      found.push({
        name,
        data: dataText(hash, set, datasets),
        sampling: samplingText(set),
        notes: datasets.get(hash)?.kind === 'corpus' ? [CORPUS] : [],
        round: round.number,
        step: round.step,
        ...(await loadScores(services.db, round, set.samples)),
      });
    }
    return found;
  }
  const needsStart = options.untrained || options.baseline?.endsWith('@0');
  return {
    id: run.id,
    name: run.name,
    method: run.method,
    methodTitle: title,
    seed: spec.seed,
    status: run.status as RunStatus,
    createdAt: run.createdAt,
    settings: await settingsOf(services, run, spec, datasets),
    chosen: {
      evaluations: await evaluations((own) => own.findLast(({ step }) => step === (options.step ?? step))),
      notes: departuresOf(run, spec, trained),
    },
    start: {
      evaluations: needsStart ? await evaluations((own) => own.find(({ step }) => step === 0)) : [],
      notes: departuresOf(run, spec, spec.warmStart.steps > 0 ? trained : []),
    },
  };
}

const modelsOf = ({ method, spec }: Run) => JSON.stringify([method, (spec as { models: unknown }).models]);

/** `steps` are those at which any of the runs was evaluated. */
export async function loadTable(services: Services, options: TableOptions) {
  const { prisma } = services.db;
  const ids = [...new Set([...options.runs, ...(options.baseline ? [options.baseline.replace(/@0$/, '')] : [])])];
  const runs = await findRuns(prisma, ids);
  const stored = await prisma.dataset.findMany({
    where: { id: { in: runs.flatMap((run) => run.datasets) } },
    select: { hash: true, name: true, kind: true },
    orderBy: { createdAt: 'desc' },
  });
  const datasets = new Map(stored.map((dataset) => [dataset.hash, dataset]));
  const rounds = await prisma.round.findMany({
    where: { runId: { in: ids }, kind: 'eval', done: true },
    select: { runId: true, number: true, step: true, evaluation: true },
    orderBy: { number: 'asc' },
  });
  const loaded: TableRun[] = [];
  for (const id of ids) {
    const run = runs.find((each) => each.id === id);
    if (!run) throw notFound(`run "${id}"`);
    // Until a run starts, what its cluster serves is known only from its siblings.
    run.setup ??= runs.find((other) => other.setup && modelsOf(other) === modelsOf(run))?.setup ?? null;
    loaded.push(
      await tableRun(
        services,
        run,
        rounds.filter(({ runId }) => runId === id),
        datasets,
        options,
      ),
    );
  }
  const steps = [...new Set(rounds.map(({ step }) => step))].sort((a, b) => a - b);
  return { table: buildTable(loaded, options), steps };
}

/** The dashboard shows an empty table as a state of its own, but a file of one would pass for a result. */
export function requireScores({ table, steps }: Awaited<ReturnType<typeof loadTable>>) {
  const { step } = table.options;
  if (steps.length === 0)
    throw new UserError(
      'None of these runs has a finished evaluation. A spec lists its benchmarks under evaluation.datasets.',
    );
  if (step !== undefined && !steps.includes(step))
    throw new UserError(`None of these runs was evaluated at step ${step}. Choose one of ${steps.join(', ')}.`);
  return table;
}
