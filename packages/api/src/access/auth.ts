import { sha256 } from '@sparring/db';
import type { Services } from '@sparring/engine';
import { betterAuth } from 'better-auth';
import { prismaAdapter } from 'better-auth/adapters/prisma';
import type { Actor, UserRole } from '../request/actor';
import { CLIENT_ADDRESS_HEADER } from './client-address';
import { actorOfToken } from './tokens';

export const MIN_PASSWORD_LENGTH = 8;

/** The address that the browser used. It differs from ours behind a proxy or an SSH tunnel. */
export function ownOrigins(request: Request | undefined, publicUrl: string): string[] {
  const host = request?.headers.get('host');
  return [new URL(publicUrl).origin, ...(host ? [`http://${host}`, `https://${host}`] : [])];
}

export function createAuth({ db, secret }: Services, publicUrl: string) {
  return betterAuth({
    secret,
    baseURL: publicUrl,
    database: prismaAdapter(db.prisma, { provider: 'postgresql' }),
    // Accounts come only from one-time links.
    emailAndPassword: { enabled: true, disableSignUp: true, minPasswordLength: MIN_PASSWORD_LENGTH },
    user: { additionalFields: { role: { type: 'string', input: false } } },
    trustedOrigins: (request) => ownOrigins(request, publicUrl),
    rateLimit: { enabled: true, customRules: { '/sign-in/email': { window: 60, max: 10 } } },
    advanced: {
      // Browsers share cookies between ports, so two installations on one host must not use the same name.
      cookiePrefix: `sparring-${sha256(`cookie ${secret}`).slice(0, 8)}`,
      ipAddress: { ipAddressHeaders: [CLIENT_ADDRESS_HEADER] },
    },
    telemetry: { enabled: false },
    logger: { disabled: true },
  });
}

export type Auth = ReturnType<typeof createAuth>;

const tokenIn = (headers: Headers) => /^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '')?.[1];

export async function authenticate(auth: Auth, { db }: Services, headers: Headers): Promise<Actor | null> {
  const token = tokenIn(headers);
  if (token) return actorOfToken(db, token);
  const user = (await auth.api.getSession({ headers }))?.user;
  return user
    ? { userId: user.id, name: user.name, email: user.email, role: user.role as UserRole, via: 'browser' }
    : null;
}

const SESSION_ROLE = `SELECT role FROM "Session" JOIN "User" ON "User".id = "userId"
  WHERE "Session".id = $1 AND "expiresAt" > now() AT TIME ZONE 'UTC'`;

/** Reads a request's role afresh at each call. Every stream asks before every event, so the cookie is verified only once. */
export function roleReader(auth: Auth, { db }: Services, headers: Headers): () => Promise<UserRole | undefined> {
  const token = tokenIn(headers);
  if (token) return async () => (await actorOfToken(db, token))?.role;
  let sessionId: string | undefined;
  return async () => {
    sessionId ??= (await auth.api.getSession({ headers }))?.session.id;
    return (await db.pool.query<{ role: UserRole }>(SESSION_ROLE, [sessionId])).rows[0]?.role;
  };
}
