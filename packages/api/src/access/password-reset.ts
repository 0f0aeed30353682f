import { UserError } from '@sparring/core';
import { type Database, newToken, type Queries, sha256 } from '@sparring/db';
import { hashPassword } from 'better-auth/crypto';

const DAY = 24 * 3_600_000;
const SPENT = 'This link has been used or has expired. Ask an admin for a new one.';

/** Returns the path of a one-time link, which replaces any earlier one. The old password works until it is used. */
export async function issuePasswordReset(queries: Queries, userId: string, issuedBy: string | null): Promise<string> {
  const token = newToken();
  const link = { hash: sha256(token), issuedBy, expiresAt: new Date(Date.now() + DAY) };
  await queries.passwordReset.upsert({ where: { userId }, create: { userId, ...link }, update: link });
  return `/join/reset#${token}`;
}

export async function findPasswordReset(queries: Queries, token: string) {
  const reset = await queries.passwordReset.findFirst({
    where: { hash: sha256(token), expiresAt: { gt: new Date() } },
    include: { user: true },
  });
  if (!reset) throw new UserError(SPENT);
  return reset;
}

/** Signs the account out everywhere, revokes its API tokens, and returns it. */
export async function resetPassword({ prisma }: Database, input: { token: string; password: string }) {
  const { hash, userId, user } = await findPasswordReset(prisma, input.token);
  const password = await hashPassword(input.password);
  await prisma.$transaction(async (queries) => {
    if ((await queries.passwordReset.deleteMany({ where: { hash } })).count === 0) throw new UserError(SPENT);
    await queries.account.updateMany({ where: { userId, providerId: 'credential' }, data: { password } });
    await queries.session.deleteMany({ where: { userId } });
    await queries.apiToken.deleteMany({ where: { userId } });
  });
  return user;
}
