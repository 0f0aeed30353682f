import { LIMITS } from '@sparring/data';
import type { Services } from '@sparring/engine';
import { TRPCError } from '@trpc/server';
import { fetchRequestHandler } from '@trpc/server/adapters/fetch';
import { getHTTPStatusCodeFromError } from '@trpc/server/http';
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { routePath } from 'hono/route';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { authenticate, createAuth, ownOrigins, roleReader } from './access/auth';
import { clientAddress, proxyHops } from './access/client-address';
import { handleSessionRoute, SESSION_ROUTES, whileAllowed } from './access/sessions';
import { issuesOf, notFound, publicError } from './errors';
import { type Actor, requireRole, type UserRole } from './request/actor';
import { detailOf } from './request/audit-detail';
import { AuditTrail, outcomeOf } from './request/audit-trail';
import type { Shared, SignedIn } from './request/context';
import { restApi } from './rest/app';
import { appRouter } from './router';
import { Imports } from './uploads/imports';
import { Uploads } from './uploads/uploads';

export interface ApiOptions {
  services: Services;
  /** The address that users reach the server at. */
  publicUrl: string;
  uploadsDir: string;
  shutdown: AbortSignal;
}

export interface Api {
  app: Hono<SignedIn>;
  actorOf(headers: Headers): Promise<Actor | null>;
}

const MAX_JSON_BYTES = 16 * 2 ** 20;

export function createApi({ services, publicUrl, uploadsDir, shutdown }: ApiOptions): Api {
  const auth = createAuth(services, publicUrl);
  const shared: Shared = {
    services,
    publicUrl,
    shutdown,
    uploads: new Uploads(uploadsDir, LIMITS.fileBytes),
    imports: new Imports(services.db, shutdown),
  };
  const actorOf = (headers: Headers) => authenticate(auth, services, headers);
  const hops = proxyHops();
  const contextOf = async ({ headers }: Request) => ({
    ...shared,
    actor: await actorOf(headers),
    trail: new AuditTrail(services.db, clientAddress(headers, hops)),
  });
  const smallBody = bodyLimit({
    maxSize: MAX_JSON_BYTES,
    onError: () => {
      throw new TRPCError({
        code: 'PAYLOAD_TOO_LARGE',
        message: 'The request is larger than 16 MB. Upload data as a file instead.',
      });
    },
  });

  const app = new Hono<SignedIn>();
  app.onError((thrown, c) => {
    const error = publicError(thrown);
    return c.json(
      { error: error.message, issues: issuesOf(error) },
      getHTTPStatusCodeFromError(error) as ContentfulStatusCode,
    );
  });
  app.notFound(() => {
    throw notFound('such route');
  });
  app.use(async (c, next) => {
    // Cookies go along with requests from other ports of this host, so SameSite alone does not stop a forged one.
    const origin = c.req.header('origin');
    if (origin && !ownOrigins(c.req.raw, publicUrl).includes(origin))
      throw new TRPCError({ code: 'FORBIDDEN', message: 'Requests from other sites are refused.' });
    await next();
    if (!c.res.headers.has('cache-control')) c.header('cache-control', 'no-store');
  });

  for (const [path, action] of Object.entries(SESSION_ROUTES)) {
    app.post(path, smallBody, async ({ req: { raw } }) => {
      const address = clientAddress(raw.headers, hops);
      return handleSessionRoute(raw, { ...(await contextOf(raw)), auth, db: services.db, address, action });
    });
  }
  app.all('/api/trpc/*', smallBody, async ({ req: { raw } }) => {
    let role: UserRole | undefined;
    const response = await fetchRequestHandler({
      endpoint: '/api/trpc',
      req: raw,
      router: appRouter,
      allowMethodOverride: true,
      async createContext() {
        const ctx = await contextOf(raw);
        role = ctx.actor?.role;
        return ctx;
      },
    });
    const roleNow = roleReader(auth, services, raw.headers);
    return role ? whileAllowed(response, async () => (await roleNow()) === role) : response;
  });

  app.use(async (c, next) => {
    const { actor, ...ctx } = await contextOf(c.req.raw);
    requireRole(actor, 'viewer');
    c.set('ctx', { ...ctx, actor });
    await next();
    if (ctx.trail.covered || ['GET', 'HEAD', 'OPTIONS'].includes(c.req.method)) return;
    // The route's pattern, since a path that matches none could hold anything.
    const action = `${c.req.method} ${routePath(c, -1)}`;
    await ctx.trail.record(actor, action, outcomeOf(c.res.status), detailOf({ ...c.req.query(), ...c.req.param() }));
  });
  app.route('/api/v1', restApi(smallBody));
  return { app, actorOf };
}
