import { fullyTunedModels, LOCAL_CLUSTER, type Method, type Spec, type SpecIssue } from '@sparring/core';
import type { Cluster } from '@sparring/db';
import { type Capabilities, ClusterError } from '@sparring/models';
import { clusterTraits } from '../clusters/record';
import type { Services } from '../services';

/** Beside those that are being sampled, a server holds the newest snapshot and the one that it is making. */
const SPARE_SNAPSHOTS = 2;

async function capabilitiesOf({ clusters }: Services, cluster: Cluster): Promise<Capabilities | undefined> {
  try {
    return await clusters.impatient(cluster).tinker.capabilities();
  } catch (error) {
    if (error instanceof ClusterError) return undefined;
    throw error;
  }
}

/** Why a cluster cannot train all the weights of the spec's models that are on it. */
export async function fullTuningIssues(
  services: Services,
  cluster: Cluster,
  method: Method,
  spec: Spec,
): Promise<SpecIssue[]> {
  const model = fullyTunedModels(method, spec).find((name) => spec.models[name]?.cluster === cluster.name);
  if (!model) return [];
  const traits = clusterTraits(cluster);
  const refuse = (path: string, reason: string) => [{ path, message: `"${cluster.name}" ${reason}` }];
  const path = `models.${model}.tuning`;
  if (traits.fullReplacesBase && cluster.maxRuns !== 1)
    return refuse(
      path,
      'has one copy of the model, so another run there would sample the trained weights. Limit the cluster to one run at once.',
    );
  if (traits.features.includes('full')) return [];
  const offered = await capabilitiesOf(services, cluster);
  // The embedded trainer may still be starting, and we know what it can do.
  if (!offered)
    return cluster.name === LOCAL_CLUSTER
      ? []
      : refuse(path, 'does not answer, so it is unknown whether it trains all weights. Try again once it is up.');
  if (!offered.features.includes('full'))
    return refuse(path, "trains only adapters. Set this to lora, or choose Sparring's trainer or SkyRL on GPUs.");
  const most = Math.max(0, (offered.keptFullSnapshots ?? Infinity) - SPARE_SNAPSHOTS);
  return spec.training.maxStaleness > most
    ? refuse(
        'training.maxStaleness',
        `keeps too few snapshots of a whole model. Set this to ${most}, or raise the trainer's keep-full-snapshots.`,
      )
    : [];
}
