import type { Services } from '@sparring/engine';
import type { Actor } from './access/actor';
import type { AuditTrail } from './audit/record';
import type { Imports } from './datasets/imports';
import type { Uploads } from './datasets/uploads';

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
