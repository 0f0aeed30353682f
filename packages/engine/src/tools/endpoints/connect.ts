import { UserError } from '@sparring/core';
import type { AuxiliaryOffers } from '@sparring/models';
import { firstModel, type Service } from '@sparring/tools';
import { type ClusterKind, type Connection, LAUNCH_PATIENCE_MS } from '../../clusters/pool';
import type { Services } from '../../services';

const PURPOSES: Record<ClusterKind, string> = {
  retriever: 'a retrieval server',
  openai: 'an OpenAI-compatible endpoint',
  tinker: 'a Tinker cluster',
};

export async function connectTo(services: Services, name: string, ...kinds: ClusterKind[]): Promise<Connection> {
  const connection = await services.clusters.connect(name);
  const kind = connection.cluster.kind as ClusterKind;
  if (kinds.includes(kind)) return connection;
  throw new UserError(`"${name}" is ${PURPOSES[kind]}. Choose ${kinds.map((each) => PURPOSES[each]).join(' or ')}.`);
}

export function serviceOf(connection: Connection): Service {
  const { url, apiKey, patienceMs = 60_000 } = connection.address();
  const root = connection.cluster.kind === 'tinker' ? `${url}/v1` : url;
  return { url: root, key: apiKey, patienceMs, timeoutMs: 120_000, maxBytes: 64e6 };
}

/** Undefined unless the cluster is the built-in trainer. */
export async function offersOf(services: Services, { cluster }: Connection): Promise<AuxiliaryOffers | undefined> {
  if (cluster.kind !== 'tinker') return undefined;
  return services.clusters.impatient(cluster).auxiliary.offers();
}

export async function defaultModel(connection: Connection, setting: string): Promise<string> {
  const service = serviceOf(connection);
  const patienceMs = Math.min(service.patienceMs, LAUNCH_PATIENCE_MS);
  const model = await firstModel({ ...service, patienceMs, timeoutMs: 5000 });
  if (model) return model;
  throw new UserError(`The endpoint "${connection.cluster.name}" lists no models. Set search.${setting}.`);
}
