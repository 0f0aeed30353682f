import { UserError } from '@sparring/core';
import type { Database, Queries } from '@sparring/db';
import { notFound } from '../errors';
import type { UserRole } from '../request/actor';

export async function requireMember(queries: Queries, id: string) {
  const member = await queries.user.findUnique({ where: { id } });
  if (!member) throw notFound('such member');
  return member;
}

async function giveUpAdmin(queries: Queries, id: string): Promise<void> {
  // Locked, so that two admins who demote each other at once cannot both succeed.
  const admins = await queries.$queryRaw<{ id: string }[]>`
    SELECT id FROM "User" WHERE role = 'admin' ORDER BY id FOR UPDATE`;
  if (admins.length === 1 && admins[0]?.id === id)
    throw new UserError('This is the last admin. Make someone else an admin first.');
  // Or they could come back through a link that they made beforehand.
  await queries.invitation.deleteMany({ where: { invitedBy: id } });
  await queries.passwordReset.deleteMany({ where: { issuedBy: id } });
}

export function setRole({ prisma }: Database, id: string, role: UserRole) {
  return prisma.$transaction(async (queries) => {
    if (role !== 'admin') await giveUpAdmin(queries, id);
    await requireMember(queries, id);
    return queries.user.update({ where: { id }, data: { role }, select: { email: true } });
  });
}

/** Their sessions and tokens go with them. Their runs stay. */
export function removeMember({ prisma }: Database, id: string) {
  return prisma.$transaction(async (queries) => {
    await giveUpAdmin(queries, id);
    await requireMember(queries, id);
    return queries.user.delete({ where: { id }, select: { email: true } });
  });
}
