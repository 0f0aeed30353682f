import { boundRoles, type Method, type ModelSpec, type Spec, UserError } from '@sparring/core';
import type { SavedModel } from '@sparring/db';
import type { ClusterKind } from '../clusters/pool';
import type { Services } from '../services';
import { sourceOf } from './checkpoint-source';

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
  /** Null when embeddings fall back to the lexical approximation. */
  embedder: { cluster: string; model: string } | null;
}

export const LEXICAL_EMBEDDINGS = 'Lexical embeddings stand in for an embedding model';

async function setUpModel(services: Services, spec: Spec, name: string): Promise<ModelSetup> {
  const { cluster, name: wanted, rank, template, thinking, topP, topK } = spec.models[name] as ModelSpec;
  const connection = await services.clusters.connect(cluster);
  const kind = connection.cluster.kind as ClusterKind;
  const source = (await sourceOf(services.db.prisma, spec, name))?.saved;
  const common = { cluster, kind, rank: source?.rank ?? rank, template, thinking, topP, topK, source };
  if (kind === 'retriever')
    throw new UserError(`"${cluster}" is a retrieval server, and has no models. Change models.${name}.cluster.`);
  if (kind === 'openai') {
    const baseModel = wanted ?? (await connection.openai.models())[0];
    if (!baseModel) throw new UserError(`The endpoint "${cluster}" lists no models. Set models.${name}.name.`);
    return { ...common, baseModel, contextLength: null, features: [] };
  }
  const { models, features } = await connection.tinker.capabilities();
  const baseModel = source?.baseModel ?? wanted ?? models[0]?.name;
  const offered = models.find((model) => model.name === baseModel);
  if (!offered) {
    throw new UserError(
      `The cluster "${cluster}" does not serve "${baseModel}". Set models.${name}.name to one of: ${models.map((model) => model.name).join(', ')}.`,
    );
  }
  return { ...common, baseModel: offered.name, contextLength: offered.contextLength, features };
}

/** Models in `known` are not asked about again. */
export async function resolveSetup(
  services: Services,
  method: Method,
  spec: Spec,
  known: Setup['models'] = {},
): Promise<Setup> {
  const roles = boundRoles(method, spec);
  const names = [...new Set(Object.values(roles).map((role) => role.model))];
  const models = Object.fromEntries(
    await Promise.all(
      names.map(async (name) => [name, known[name] ?? (await setUpModel(services, spec, name))] as const),
    ),
  );
  const named = roles.embedder && models[roles.embedder.model];
  const embedder = named ?? Object.values(models).find((model) => model.features.includes('embeddings'));
  return { models, embedder: embedder ? { cluster: embedder.cluster, model: embedder.baseModel } : null };
}
