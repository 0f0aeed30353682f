import { z } from 'zod';
import { fileStem } from '../../exports/attachment';
import { RUN_DOWNLOADS } from '../../exports/downloads';
import { openWeights, WEIGHT_DOWNLOADS } from '../../exports/weights';
import { id, label } from '../../fields';
import { requireRun } from '../../runs/summary';
import { fileRoute } from '../route';

export const downloadRoutes = [
  ...Object.entries(RUN_DOWNLOADS).map(([file, { summary, type, open }]) =>
    fileRoute({
      id: `download.${file}`.replace(/\.(.)/g, (_, first: string) => first.toUpperCase()),
      method: 'get',
      path: `/runs/{id}/${file}`,
      summary,
      input: z.strictObject({ id }),
      type,
      async open(input, { ctx: { services } }) {
        const run = await requireRun(services.db.prisma, input.id);
        return { name: `${fileStem(run.name)}-${run.id}-${file}`, chunks: open(services, run) };
      },
    }),
  ),
  ...Object.entries(WEIGHT_DOWNLOADS).map(([file, download]) =>
    fileRoute({
      id: download.id,
      method: 'get',
      path: `/checkpoints/{id}/${file}`,
      summary: download.summary,
      input: z.strictObject({ id, model: label().optional().describe('Needed if the run trains several models.') }),
      type: 'application/zip',
      async open(input, { ctx }) {
        const { checkpoint, model, chunks } = await openWeights(ctx.services, download, input.id, input.model);
        const { run, step } = checkpoint;
        return { name: `${fileStem(run.name)}-${run.id}-${model}-step-${step}-${file}`, chunks };
      },
    }),
  ),
];
