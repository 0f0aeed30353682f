import type { EpisodeEvent } from '@sparring/core';
import { type ClusterErrorKind, isClusterError } from '@sparring/models';
import { ServiceOutage } from '@sparring/tools';

/** The kind of a failure of any server, which is stored with the call that met it. */
export function kindOf(error: unknown): ClusterErrorKind | undefined {
  if (error instanceof ServiceOutage) return 'unavailable';
  return isClusterError(error) ? error.kind : undefined;
}

export const metOutage = (events: readonly EpisodeEvent[]) =>
  events.some((event) => 'errorKind' in event && event.errorKind === 'unavailable');

/** An episode that threw keeps no events, so its stored error begins with this when one of them met an outage. */
export const OUTAGE_MARK = '[unavailable] ';
