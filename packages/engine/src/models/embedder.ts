import { isClusterError } from '@sparring/models';
import type { Services } from '../services';

/** Null when embeddings fall back to the lexical approximation. */
export type RunEmbedder = { cluster: string; model: string } | null;

interface Host {
  cluster: string;
  baseModel: string;
  features: string[];
}

const offerOf = async ({ clusters }: Services, { cluster, features }: Host) =>
  features.includes('auxiliary') ? (await (await clusters.connect(cluster)).auxiliary.offers())?.embedding : undefined;

/** The model that a spec names, or that its trainer was started with. A failure of this one is never papered over. */
export async function chosenEmbedder(services: Services, host: Host): Promise<RunEmbedder> {
  return { cluster: host.cluster, model: (await offerOf(services, host))?.name ?? host.baseModel };
}

/** The built-in trainer's default, if it can be fetched. An outage of the trainer itself is thrown, since it passes. */
export async function defaultEmbedder(services: Services, hosts: Host[], signal?: AbortSignal): Promise<RunEmbedder> {
  const host = hosts.find(({ features }) => features.includes('auxiliary'));
  const offer = host && (await offerOf(services, host));
  if (!offer) return null;
  try {
    await (await services.clusters.connect(host.cluster)).ready('embedding', offer.name, signal);
    return { cluster: host.cluster, model: offer.name };
  } catch (error) {
    if (isClusterError(error, 'rejected')) return null;
    throw error;
  }
}
