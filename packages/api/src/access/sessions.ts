import type { Database } from '@sparring/db';
import type { Actor } from '../request/actor';
import { type AuditTrail, type Doer, outcomeOf } from '../request/audit-trail';
import type { Auth } from './auth';
import { CLIENT_ADDRESS_HEADER } from './client-address';

/** The only routes of better-auth that are reachable, with their names in the audit log. */
export const SESSION_ROUTES: Record<string, string> = {
  '/api/auth/sign-in/email': 'account.signIn',
  '/api/auth/sign-out': 'account.signOut',
  '/api/auth/change-password': 'account.changePassword',
};

/** What was typed is kept only if it names an account, since people type passwords in the wrong field. */
async function claimant({ prisma }: Database, body: string): Promise<Doer> {
  const user = await Promise.resolve()
    .then(() => prisma.user.findUnique({ where: { email: JSON.parse(body).email.toLowerCase() } }))
    .catch(() => null);
  return { name: 'unknown account', email: user?.email ?? null, via: 'browser' };
}

interface SessionCall {
  auth: Auth;
  db: Database;
  trail: AuditTrail;
  actor: Actor | null;
  address: string | undefined;
  action: string;
}

export async function handleSessionRoute(request: Request, call: SessionCall): Promise<Response> {
  const { auth, db, trail, actor, address, action } = call;
  const body = await request.text();
  const headers = new Headers(request.headers);
  if (address) headers.set(CLIENT_ADDRESS_HEADER, address);
  const response = await auth.handler(new Request(request.url, { method: 'POST', headers, body }));
  // Attempts beyond the limit are left out, or anyone could fill the log.
  if (response.status === 429) return response;
  const doer = action === 'account.signIn' ? await claimant(db, body) : actor;
  if (doer) await trail.record(doer, action, outcomeOf(response.status));
  return response;
}

/** Ends an event stream, before its next event, once its reader has lost the role that they opened it with. */
export function whileAllowed(response: Response, allowed: () => Promise<boolean>): Response {
  if (!response.body || !response.headers.get('content-type')?.startsWith('text/event-stream')) return response;
  // An event comes in several chunks, and ends with a blank line.
  let inEvent = false;
  const guard = new TransformStream<Uint8Array, Uint8Array>({
    async transform(chunk, stream) {
      if (!inEvent && !(await allowed())) return stream.terminate();
      inEvent = String.fromCharCode(...chunk.subarray(-2)) !== '\n\n';
      stream.enqueue(chunk);
    },
  });
  return new Response(response.body.pipeThrough(guard), response);
}
