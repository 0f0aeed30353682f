import { type Database, sha256 } from '@sparring/db';
import type { Actor, UserRole } from '../request/actor';

const LOCAL_TOKEN_ID = 'local';
const HOUR = 3_600_000;

/** Makes the token in the data folder valid, in place of any earlier one. */
export async function registerLocalToken({ prisma }: Database, token: string): Promise<void> {
  const hash = sha256(token);
  await prisma.apiToken.upsert({
    where: { id: LOCAL_TOKEN_ID },
    create: { id: LOCAL_TOKEN_ID, name: 'Command line', hash },
    update: { hash },
  });
}

export async function actorOfToken({ prisma }: Database, token: string): Promise<Actor | null> {
  const found = await prisma.apiToken.findUnique({ where: { hash: sha256(token) }, include: { user: true } });
  if (!found) return null;
  if (Date.now() - (found.lastUsedAt?.getTime() ?? 0) > HOUR)
    await prisma.apiToken.updateMany({ where: { id: found.id }, data: { lastUsedAt: new Date() } });
  const { user } = found;
  return user
    ? { userId: user.id, name: user.name, email: user.email, role: user.role as UserRole, via: `token ${found.name}` }
    : { userId: null, name: found.name, email: null, role: 'admin', via: 'token in the data folder' };
}
