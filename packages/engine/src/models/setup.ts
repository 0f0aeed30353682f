import { boundRoles, LOCAL_CLUSTER, type Method, type ModelSpec, type Spec, UserError } from '@sparring/core';
import { findCheckpoint, type SavedModel } from '@sparring/db';
import { FULL_RANK } from '@sparring/models';
import { servedNameOf } from '../clusters/local-model';
import type { ClusterKind } from '../clusters/pool';
import type { Services } from '../services';
import { sourceOf } from './checkpoint-source';
import { chosenEmbedder, defaultEmbedder, type RunEmbedder } from './embedder';

export interface ModelSetup extends Pick<ModelSpec, 'cluster' | 'rank' | 'template' | 'thinking' | 'topP' | 'topK'> {
  kind: ClusterKind;
  baseModel: string;
  contextLength: number | null;
  features: string[];
  source?: SavedModel;
}

/** What the clusters say of a spec's models. It is stored on the run, so it cannot change under it. */
export interface Setup {
  models: Record<string, ModelSetup>;
  embedder: RunEmbedder;
}

export const LEXICAL_EMBEDDINGS = 'Lexical embeddings stand in for an embedding model';

/** The rank that a cluster is asked for, and that a checkpoint records. */
export const rankOf = ({ tuning, rank }: ModelSpec) => (tuning === 'full' ? FULL_RANK : rank);

async function setUpModel(services: Services, spec: Spec, name: string): Promise<ModelSetup> {
  const { cluster, name: wanted, template, thinking, topP, topK } = spec.models[name] as ModelSpec;
  const connection = await services.clusters.connect(cluster);
  const kind = connection.cluster.kind as ClusterKind;
  const source = (await sourceOf(services.db.prisma, spec, name))?.saved;
  const common = {
    cluster,
    kind,
    rank: source?.rank ?? rankOf(spec.models[name] as ModelSpec),
    template,
    thinking,
    topP,
    topK,
    source,
  };
  if (kind === 'retriever')
    throw new UserError(`"${cluster}" is a retrieval server, and has no models. Change models.${name}.cluster.`);
  if (kind === 'openai') {
    const baseModel = wanted ?? (await connection.openai.models())[0];
    if (!baseModel) throw new UserError(`The endpoint "${cluster}" lists no models. Set models.${name}.name.`);
    return { ...common, baseModel, contextLength: null, features: [] };
  }
  const { models, features } = await connection.tinker.capabilities();
  const baseModel = source?.baseModel ?? (await servedNameOf(services.db.prisma, { cluster, name: wanted }, models));
  const offered = models.find((model) => model.name === baseModel);
  if (!offered) {
    const served = models.map((model) => model.name).join(', ');
    const rename = source ? ' That is the base of the checkpoint.' : ` Set models.${name}.name to one of: ${served}.`;
    const pick = cluster === LOCAL_CLUSTER ? ` An admin can pick "${baseModel}" on the Clusters page.` : '';
    throw new UserError(`The cluster "${cluster}" does not serve "${baseModel}".${rename}${pick}`);
  }
  return { ...common, baseModel: offered.name, contextLength: offered.contextLength, features };
}

/** A fork's state holds vectors of its parent's embedder. */
async function parentsEmbedder({ db: { prisma } }: Services, { fork }: Spec): Promise<RunEmbedder | undefined> {
  if (!fork) return undefined;
  const { runId } = await findCheckpoint(prisma, fork);
  const parent = await prisma.run.findUnique({ where: { id: runId }, select: { setup: true } });
  return (parent?.setup as Setup | null)?.embedder;
}

/** What is `known` is not asked about again. */
export async function resolveSetup(
  services: Services,
  method: Method,
  spec: Spec,
  known: Partial<Setup> = {},
  signal?: AbortSignal,
): Promise<Setup> {
  const roles = boundRoles(method, spec);
  const names = [...new Set(Object.values(roles).map((role) => role.model))];
  const models = Object.fromEntries(
    await Promise.all(
      names.map(async (name) => [name, known.models?.[name] ?? (await setUpModel(services, spec, name))] as const),
    ),
  );
  const named = roles.embedder && models[roles.embedder.model];
  if (named) return { models, embedder: await chosenEmbedder(services, named) };
  const kept = known.embedder === undefined ? await parentsEmbedder(services, spec) : known.embedder;
  if (kept !== undefined) return { models, embedder: kept };
  const hosts = Object.values(models);
  const started = hosts.find(({ features }) => features.includes('embeddings'));
  if (started) return { models, embedder: await chosenEmbedder(services, started) };
  const wanted = method.needs?.(spec.config).embeddings;
  return { models, embedder: wanted ? await defaultEmbedder(services, hosts, signal) : null };
}
