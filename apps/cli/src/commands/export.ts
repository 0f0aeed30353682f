import { UserError } from '@sparring/core';
import { type Server, type ServerOptions, withServer } from '../client/connect';
import { download, STANDARD_OUTPUT } from '../client/download';

const FILES = {
  jsonl: 'trajectories.jsonl',
  parquet: 'trajectories.parquet',
  csv: 'metrics.csv',
  tensorboard: 'metrics.tfevents',
  files: 'files.zip',
};

interface ExportOptions extends ServerOptions {
  format: keyof typeof FILES | 'adapter' | 'model';
  output?: string;
  step?: string;
  model?: string;
}

async function weightsPath({ api }: Server, id: string, { format, step, model }: ExportOptions): Promise<string> {
  await api.runs.get.query({ id });
  const checkpoints = await api.runs.checkpoints.query({ id });
  if (checkpoints.length === 0) throw new UserError(`Run ${id} has no checkpoint, so it has no ${format}.`);
  const checkpoint = checkpoints.findLast((each) => step === undefined || String(each.step) === step);
  if (!checkpoint) {
    const steps = [...new Set(checkpoints.map((each) => each.step))].join(', ');
    throw new UserError(`Run ${id} has no checkpoint at step ${step}. Choose one of ${steps}.`);
  }
  return `/checkpoints/${checkpoint.id}/${format}.zip?${new URLSearchParams(model ? { model } : {})}`;
}

export function exportRun(id: string, options: ExportOptions): Promise<void> {
  const { format, json } = options;
  const ofWeights = format === 'adapter' || format === 'model';
  if (!ofWeights && (options.step ?? options.model) !== undefined)
    throw new UserError(
      '--step and --model choose a checkpoint. Leave them out, or add --format adapter or --format model.',
    );
  const printed = format === 'jsonl' || (format === 'csv' && !json);
  const output = options.output ?? (printed ? STANDARD_OUTPUT : undefined);
  return withServer(
    options,
    async (server) => {
      const path = ofWeights
        ? await weightsPath(server, id, options)
        : `/runs/${encodeURIComponent(id)}/${FILES[format]}`;
      await download(server, `/api/v1${path}`, { json, output });
    },
    // The embedded trainer serves its own checkpoints.
    { worker: false, trainer: ofWeights ? 'optional' : 'unneeded' },
  );
}
