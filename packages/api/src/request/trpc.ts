import { initTRPC } from '@trpc/server';
import { getHTTPStatusCodeFromError } from '@trpc/server/http';
import { issuesOf, publicError } from '../errors';
import { requireRole, type UserRole } from './actor';
import { detailOf } from './audit-detail';
import { outcomeOf } from './audit-trail';
import type { RequestContext } from './context';

export interface Meta {
  /** Who may call it. The route test reads this. */
  access?: UserRole | 'public';
}

const t = initTRPC
  .context<RequestContext>()
  .meta<Meta>()
  .create({
    isDev: false,
    errorFormatter: ({ shape, error }) => ({ ...shape, data: { ...shape.data, issues: issuesOf(error) } }),
    sse: { ping: { enabled: true, intervalMs: 5000 }, client: { reconnectAfterInactivityMs: 15_000 } },
  });

const base = t.procedure.use(async ({ next }) => {
  const result = await next();
  if (!result.ok) throw publicError(result.error);
  return result;
});

/** Mutations only so that their input travels in a body. They change nothing, and forms call them as one types. */
const UNRECORDED = ['runs.check', 'datasets.preview'];

/** Outside `base`, so that it sees errors with their final status. */
const audited = t.procedure.use(async ({ ctx: { actor, trail }, type, path, getRawInput, next }) => {
  const result = await next();
  if (type !== 'mutation' || !actor) return result;
  trail.covered = true;
  if (UNRECORDED.includes(path)) return result;
  const outcome = result.ok ? 'ok' : outcomeOf(getHTTPStatusCodeFromError(result.error));
  const input = await getRawInput().catch(() => undefined);
  await trail.record(actor, path, outcome, detailOf(input, result.ok ? result.data : undefined));
  return result;
});

function needing(role: UserRole) {
  return audited
    .concat(base)
    .meta({ access: role })
    .use(({ ctx, next }) => {
      requireRole(ctx.actor, role);
      return next({ ctx: { actor: ctx.actor } });
    });
}

export const router = t.router;
/** Only for what must work without an account. These write their own audit entries, once they know who is asking. */
export const anyone = base.meta({ access: 'public' });
export const viewer = needing('viewer');
export const researcher = needing('researcher');
export const admin = needing('admin');
