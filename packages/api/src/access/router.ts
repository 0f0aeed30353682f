import { UserError } from '@sparring/core';
import { newId, newToken, sha256 } from '@sparring/db';
import { z } from 'zod';
import { notFound } from '../errors';
import { byId, label } from '../fields';
import { anyone, router, viewer } from '../request/trpc';
import { MIN_PASSWORD_LENGTH } from './auth';
import { acceptInvitation, findInvitation } from './invitations';
import { findPasswordReset, resetPassword } from './password-reset';

const token = z.string().max(200);
const password = z.string().min(MIN_PASSWORD_LENGTH, `Use at least ${MIN_PASSWORD_LENGTH} characters`).max(128);

export const accountRouter = router({
  me: viewer.query(({ ctx }) => ctx.actor),

  invitation: anyone.input(z.object({ token })).mutation(async ({ ctx, input }) => {
    const { role, email, invitedBy } = await findInvitation(ctx.services.db.prisma, input.token);
    return { role, email, owner: invitedBy === null };
  }),

  join: anyone
    .input(
      z.object({
        token,
        name: label(100),
        email: z.email().max(200),
        password,
      }),
    )
    .mutation(async ({ ctx, input }) => {
      const user = await acceptInvitation(ctx.services.db, input);
      await ctx.trail.record({ ...user, via: 'link' }, 'account.join', 'ok', `role=${user.role}`);
    }),

  passwordReset: anyone.input(z.object({ token })).mutation(async ({ ctx, input }) => ({
    email: (await findPasswordReset(ctx.services.db.prisma, input.token)).user.email,
  })),

  resetPassword: anyone.input(z.object({ token, password })).mutation(async ({ ctx, input }) => {
    const user = await resetPassword(ctx.services.db, input);
    await ctx.trail.record({ ...user, via: 'link' }, 'account.resetPassword', 'ok');
  }),

  tokens: viewer.query(({ ctx }) =>
    ctx.services.db.prisma.apiToken.findMany({
      where: { userId: ctx.actor.userId ?? '' },
      select: { id: true, name: true, createdAt: true, lastUsedAt: true },
      orderBy: { createdAt: 'desc' },
    }),
  ),

  /** The token is shown once; only its hash is kept. */
  createToken: viewer.input(z.object({ name: label(100) })).mutation(async ({ ctx, input }) => {
    const { userId } = ctx.actor;
    if (!userId)
      throw new UserError('A token belongs to an account. Sign in to the dashboard and create it under Settings.');
    const secret = newToken('spr_');
    const { id } = await ctx.services.db.prisma.apiToken.create({
      data: { id: newId(), name: input.name, hash: sha256(secret), userId },
    });
    return { id, token: secret };
  }),

  revokeToken: viewer.input(byId).mutation(async ({ ctx, input }) => {
    const { count } = await ctx.services.db.prisma.apiToken.deleteMany({
      where: { id: input.id, userId: ctx.actor.userId ?? '' },
    });
    if (count === 0) throw notFound('such token of yours');
  }),
});
