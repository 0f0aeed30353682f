import type { Services } from '@sparring/engine';
import type { Imports } from '../uploads/imports';
import type { Uploads } from '../uploads/uploads';
import type { Actor } from './actor';
import type { AuditTrail } from './audit-trail';

/** What every request shares. */
export interface Shared {
  services: Services;
  publicUrl: string;
  uploads: Uploads;
  imports: Imports;
  /** Aborted when the server stops, which ends open streams. */
  shutdown: AbortSignal;
}

export interface RequestContext extends Shared {
  actor: Actor | null;
  trail: AuditTrail;
}

/** For Hono routes, all of which come after the sign-in check. */
export interface SignedIn {
  Variables: { ctx: RequestContext & { actor: Actor } };
}
