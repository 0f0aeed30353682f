import { describeStarter, UserError } from '@sparring/core';
import { askForModel, readLocalTrainer, refuseIfTrainerInUse } from '@sparring/db';
import { HUB_ID } from '@sparring/models';
import { z } from 'zod';
import { label } from '../fields';
import { admin, router, viewer } from '../request/trpc';

const FULL_PATH = /^(~?\/|[A-Za-z]:\\)/;

const model = label(1000)
  // Checkpoints are tied to the name, so one folder must not have two.
  .overwrite((text) => text.replace(/(?<=.)\/+$/, ''))
  .refine(
    (text) => HUB_ID.test(text) || FULL_PATH.test(text),
    'Give a Hugging Face id, such as Qwen/Qwen3-0.6B, or the full path of a folder',
  );

/** The embedded trainer may be another process's, so these speak to it through the database. */
export const trainerRouter = router({
  /** Null where Sparring runs without it. */
  get: viewer.query(async ({ ctx }) => {
    const { status, starter, wanted } = await readLocalTrainer(ctx.services.db.prisma);
    if (!status) return null;
    const asked = wanted === undefined ? undefined : { text: `Preparing ${wanted}` };
    const activity: typeof status.activity = status.activity ?? asked;
    return {
      serving: status.serving,
      activity,
      error: activity ? undefined : status.error,
      starter: starter && describeStarter(starter),
    };
  }),

  /** Returns at once. `get` shows the download, and then the new model or why the old one stays. */
  setModel: admin.input(z.object({ model })).mutation(async ({ ctx, input }) => {
    const { prisma } = ctx.services.db;
    const { status } = await readLocalTrainer(prisma);
    if (!status) throw new UserError('The embedded trainer is not running. Start `sparring up` or `sparring trainer`.');
    if (status.serving) await refuseIfTrainerInUse(prisma);
    if (status.activity || !(await askForModel(prisma, input.model)))
      throw new UserError('The trainer is still preparing a model. Wait until it has finished.');
  }),
});
