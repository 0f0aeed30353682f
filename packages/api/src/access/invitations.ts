import { UserError } from '@sparring/core';
import { type Database, newId, newToken, type Queries, sha256 } from '@sparring/db';
import { hashPassword } from 'better-auth/crypto';
import type { UserRole } from '../request/actor';

const WEEK = 7 * 24 * 3_600_000;
/** In place of an admin's id, since an invitation from nobody is the owner's. */
export const FROM_COMMAND_LINE = 'command line';

/** Returns the path of a one-time link. The token is in the fragment, which browsers keep out of logs and referrers. */
export async function invite(
  queries: Queries,
  role: UserRole,
  invitedBy: string | null,
  address?: string,
): Promise<string> {
  const email = address?.toLowerCase();
  if (email && (await queries.user.findUnique({ where: { email } })))
    throw new UserError(`${email} has an account already. Change its role, or make it a password link, under Members.`);
  const token = newToken();
  await queries.invitation.create({
    data: { id: newId(), hash: sha256(token), role, email, invitedBy, expiresAt: new Date(Date.now() + WEEK) },
  });
  return `/join#${token}`;
}

/** Null once an account exists. Each call replaces the link of the one before. */
export async function inviteOwner({ prisma }: Database): Promise<string | null> {
  await prisma.invitation.deleteMany({ where: { invitedBy: null } });
  return (await prisma.user.count()) > 0 ? null : invite(prisma, 'admin', null);
}

const SPENT =
  'This link has been used or has expired. Sign in, or ask for a new one. Before the first account exists, the server prints one when it starts.';

export async function findInvitation(queries: Queries, token: string) {
  const invitation = await queries.invitation.findFirst({
    where: { hash: sha256(token), expiresAt: { gt: new Date() } },
  });
  if (!invitation) throw new UserError(SPENT);
  return invitation;
}

export async function acceptInvitation(
  { prisma }: Database,
  input: { token: string; name: string; email: string; password: string },
) {
  const invitation = await findInvitation(prisma, input.token);
  const email = input.email.toLowerCase();
  if (invitation.email && invitation.email !== email)
    throw new UserError(`This link is for ${invitation.email}. Use that address.`);
  const password = await hashPassword(input.password);
  return prisma.$transaction(async (queries) => {
    // Of two requests with one link, only one deletes the row.
    if ((await queries.invitation.deleteMany({ where: { id: invitation.id } })).count === 0) throw new UserError(SPENT);
    if (await queries.user.findUnique({ where: { email } }))
      throw new UserError(`${email} has an account already. Sign in instead.`);
    const id = newId();
    return queries.user.create({
      data: {
        id,
        name: input.name,
        email,
        role: invitation.role,
        accounts: { create: { id: newId(), accountId: id, providerId: 'credential', password } },
      },
    });
  });
}
