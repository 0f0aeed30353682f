import { UserError } from '@sparring/core';
import { type AlertKind, loadWebhook, postWebhook, saveWebhook } from '@sparring/engine';
import { z } from 'zod';
import { id, webAddress } from '../fields';
import { admin, router, viewer } from '../request/trpc';

export const alertsRouter = router({
  list: viewer.input(z.object({ runId: id })).query(async ({ ctx, input }) => {
    const { prisma } = ctx.services.db;
    const alerts = await prisma.alert.findMany({
      where: input,
      orderBy: { round: 'desc' },
      omit: { sendAt: true, sendAttempts: true },
    });
    const checkpoints = await prisma.checkpoint.findMany({ where: input, select: { id: true, step: true } });
    return alerts.map(({ checkpointId, ...alert }) => ({
      ...alert,
      kind: alert.kind as AlertKind,
      goodCheckpoint: checkpoints.find((each) => each.id === checkpointId) ?? null,
    }));
  }),

  /** By run, how many alerts still hold. */
  counts: viewer.query(async ({ ctx }) => {
    const counts = await ctx.services.db.prisma.alert.groupBy({
      by: 'runId',
      where: { clearedStep: null },
      _count: true,
    });
    return Object.fromEntries(counts.map(({ runId, _count }) => [runId, _count]));
  }),

  /** Only the host is shown, since the path of a webhook is its secret. */
  webhook: admin.query(async ({ ctx }) => {
    const webhook = await loadWebhook(ctx.services).catch((error) => {
      // One that was sealed with a lost secret shows as none, so that it can be entered again.
      if (error instanceof UserError) return null;
      throw error;
    });
    return webhook && { host: new URL(webhook.url).host };
  }),

  setWebhook: admin
    .input(z.object({ url: webAddress.nullable() }))
    .mutation(({ ctx, input: { url } }) =>
      saveWebhook(ctx.services, url === null ? null : { url, dashboard: ctx.publicUrl }),
    ),

  testWebhook: admin.mutation(async ({ ctx }) => {
    const webhook = await loadWebhook(ctx.services);
    if (!webhook) throw new UserError('Save a webhook address first.');
    await postWebhook(webhook, 'Sparring will send its alerts here.');
  }),
});
