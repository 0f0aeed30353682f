import { UserError } from '@sparring/core';
import {
  metricsCsv,
  metricsTensorBoard,
  trajectoriesJsonl,
  trajectoriesParquet,
  zipArchive,
} from '@sparring/data/export';
import { loadState, type Run } from '@sparring/db';
import { type Services, specOf } from '@sparring/engine';
import { notFound } from '../errors';
import { storedMetrics, storedTrajectories } from './stored';

interface RunDownload {
  summary: string;
  type: string;
  open(services: Services, run: Run): AsyncGenerator<Uint8Array>;
}

async function* methodFiles(services: Services, run: Run): AsyncGenerator<Uint8Array> {
  const { spec, method } = specOf(services, run);
  if (!method.files) throw notFound(`archive of files: the method ${method.id} makes none`);
  if (!run.progress) throw new UserError('The run has not started yet.');
  const files = method.files({ config: spec.config, state: await loadState(services.db.prisma, run.id) });
  yield* zipArchive(files.map(({ name, text }) => ({ name, input: text })));
}

/** By the last part of their path, which is public. */
export const RUN_DOWNLOADS: Record<string, RunDownload> = {
  'trajectories.jsonl': {
    summary: 'Download the episodes, one a line',
    type: 'application/x-ndjson',
    open: ({ db }, run) => trajectoriesJsonl(storedTrajectories(db, run.id)),
  },
  'trajectories.parquet': {
    summary: 'Download the generations, one a row',
    type: 'application/vnd.apache.parquet',
    open: ({ db }, run) => trajectoriesParquet(storedTrajectories(db, run.id)),
  },
  'metrics.csv': {
    summary: 'Download the metrics, one point a line',
    type: 'text/csv; charset=utf-8',
    open: ({ db }, run) => metricsCsv(storedMetrics(db, run.id)),
  },
  'metrics.tfevents': {
    summary: 'Download the metrics as TensorBoard events',
    type: 'application/octet-stream',
    open: ({ db }, run) => metricsTensorBoard(storedMetrics(db, run.id), run.startedAt ?? run.createdAt),
  },
  'files.zip': { summary: 'Download the files that the method has made', type: 'application/zip', open: methodFiles },
};
