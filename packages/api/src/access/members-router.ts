import { z } from 'zod';
import { notFound } from '../errors';
import { byId } from '../fields';
import { USER_ROLES, type UserRole } from '../request/actor';
import { admin, router } from '../request/trpc';
import { FROM_COMMAND_LINE, invite } from './invitations';
import { removeMember, requireMember, setRole } from './members';
import { issuePasswordReset } from './password-reset';

const role = z.enum(USER_ROLES);

// Mutations return the email address that they concern, which the audit log keeps beside the id.
export const membersRouter = router({
  list: admin.query(async ({ ctx }) => {
    const members = await ctx.services.db.prisma.user.findMany({
      select: { id: true, name: true, email: true, role: true, createdAt: true },
      orderBy: { createdAt: 'asc' },
    });
    return members.map((member) => ({ ...member, role: member.role as UserRole }));
  }),

  setRole: admin
    .input(byId.extend({ role }))
    .mutation(({ ctx, input }) => setRole(ctx.services.db, input.id, input.role)),

  remove: admin.input(byId).mutation(({ ctx, input }) => removeMember(ctx.services.db, input.id)),

  resetLink: admin.input(byId).mutation(async ({ ctx, input }) => {
    const { prisma } = ctx.services.db;
    const { id, email } = await requireMember(prisma, input.id);
    return { email, path: await issuePasswordReset(prisma, id, ctx.actor.userId) };
  }),

  /** The link is shown once; only its hash is kept. */
  invite: admin.input(z.object({ role, email: z.email().max(200).optional() })).mutation(async ({ ctx, input }) => ({
    path: await invite(ctx.services.db.prisma, input.role, ctx.actor.userId ?? FROM_COMMAND_LINE, input.email),
  })),

  invitations: admin.query(({ ctx }) =>
    ctx.services.db.prisma.invitation.findMany({
      where: { expiresAt: { gt: new Date() } },
      omit: { hash: true },
      orderBy: { createdAt: 'desc' },
    }),
  ),

  revokeInvitation: admin.input(byId).mutation(async ({ ctx, input }) => {
    const { count } = await ctx.services.db.prisma.invitation.deleteMany({ where: input });
    if (count === 0) throw notFound('such invitation');
  }),

  tokens: admin.query(({ ctx }) =>
    ctx.services.db.prisma.apiToken.findMany({
      where: { userId: { not: null } },
      select: { id: true, name: true, createdAt: true, lastUsedAt: true, user: { select: { email: true } } },
      orderBy: { createdAt: 'desc' },
    }),
  ),

  revokeToken: admin.input(byId).mutation(async ({ ctx, input }) => {
    const { apiToken } = ctx.services.db.prisma;
    const token = await apiToken.findUnique({ where: input, include: { user: true } });
    if (!token?.user) throw notFound('such token');
    await apiToken.deleteMany({ where: input });
    return { name: token.name, email: token.user.email };
  }),
});
