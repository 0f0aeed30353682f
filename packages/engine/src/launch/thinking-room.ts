import { boundRoles, isRecord, type Method, type Spec, tokenLimitsOf, UserError } from '@sparring/core';
import { ClusterError, mannerOf } from '@sparring/models';
import { servedNameOf } from '../clusters/local-model';
import { findCluster } from '../clusters/pool';
import { sourceOf } from '../models/checkpoint-source';
import type { Services } from '../services';

/** A chat endpoint does not say, so it may. A cluster that cannot be asked is left to the run, which reports why. */
async function mayThink({ db, clusters }: Services, spec: Spec, name: string): Promise<boolean> {
  const model = spec.models[name];
  if (!model || model.thinking !== undefined) return model?.thinking ?? false;
  const cluster = await findCluster(db.prisma, model.cluster);
  if (cluster.kind !== 'tinker') return true;
  try {
    const { models, features } = await clusters.impatient(cluster).tinker.capabilities();
    const baseModel =
      (await sourceOf(db.prisma, spec, name))?.saved.baseModel ?? (await servedNameOf(db.prisma, model, models)) ?? '';
    const files = await (await clusters.connect(cluster.name)).tokenizerFiles(baseModel, features);
    return !['none', 'off'].includes(mannerOf(files, model).thinking.way);
  } catch (error) {
    if (error instanceof UserError || error instanceof ClusterError) return false;
    throw error;
  }
}

/**
 * The papers' token limits suit models that do not think. This raises those that `input` left to their defaults, where
 * a thinking model plays the role. It changes the spec, so the run shows the limits that it has.
 */
export async function makeRoomToThink(services: Services, method: Method, spec: Spec, input: unknown): Promise<void> {
  const given = isRecord(input) && isRecord(input.config) ? input.config : {};
  const open = tokenLimitsOf(method, spec.config).filter(
    ({ field, thinking }) => thinking && given[field] === undefined,
  );
  const bound = boundRoles(method, spec);
  const modelsOf = (roles: string[]) => roles.flatMap((role) => bound[role]?.model ?? []);
  const names = [...new Set(open.flatMap(({ roles }) => modelsOf(roles)))];
  const thinks = await Promise.all(names.map((name) => mayThink(services, spec, name)));
  const raised = open.filter(({ roles }) => modelsOf(roles).some((name) => thinks[names.indexOf(name)]));
  Object.assign(spec.config as object, Object.fromEntries(raised.map(({ field, thinking }) => [field, thinking])));
}
