import { LOCAL_CLUSTER } from '@sparring/core';
import type { Cluster } from '@sparring/db';
import { PROFILES, type ProbeResult, type ProfileId, type Traits, traitsOf } from '@sparring/models';

/** `Cluster.tested`. */
export interface TestRecord {
  at: string;
  /** The model that was probed. */
  model: string | null;
  results: ProbeResult[];
}

/** `Cluster.testing`. */
export interface TestProgress {
  id: string;
  results: ProbeResult[];
  error?: string;
}

export const testRecordOf = ({ tested }: Cluster) => tested as unknown as TestRecord | null;

export function profileOf({ name, profile }: Cluster): ProfileId {
  if (name === LOCAL_CLUSTER) return 'sparring';
  return profile in PROFILES ? (profile as ProfileId) : 'generic';
}

/** Read from the cluster and not frozen on a run, so that what a test finds also protects the runs before it. */
export function clusterTraits(cluster: Cluster): Traits {
  return traitsOf(profileOf(cluster), testRecordOf(cluster)?.results);
}
