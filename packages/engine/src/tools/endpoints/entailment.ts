import { type EntailmentSettings, LOCAL_CLUSTER, type Tools, UserError } from '@sparring/core';
import type { Services } from '../../services';
import type { ToolCaller } from '../scope';
import { connectTo, offersOf } from './connect';

export async function entailerOf(services: Services, settings?: EntailmentSettings) {
  const endpoint = settings?.endpoint ?? LOCAL_CLUSTER;
  const connection = await connectTo(services, endpoint, 'tinker');
  const model = settings?.model ?? (await offersOf(services, connection))?.entailment.name;
  if (model) return { connection, endpoint, model };
  throw new UserError(
    `"${endpoint}" has no entailment model. Name a cluster that runs the built-in trainer under grading.entailment.endpoint.`,
  );
}

export async function entailPairs(
  scope: ToolCaller & { entailment?: EntailmentSettings },
  { pairs }: Tools['entail']['input'],
): Promise<Tools['entail']['output']> {
  const { services, signal } = scope;
  if (pairs.length === 0) return { results: [] };
  const { connection, endpoint, model } = await entailerOf(services, scope.entailment);
  await connection.ready('entailment', model, signal);
  return { results: await scope.limited(endpoint, signal, () => connection.auxiliary.entail(model, pairs, signal)) };
}
