import {
  boundRoles,
  checkSpec,
  criteriaSchema,
  type DataSlot,
  type DatasetKind,
  dataSlots,
  type Method,
  promptsOf,
  type Spec,
  SpecError,
  type SpecIssue,
  selectRows,
  trainedModels,
  UserError,
} from '@sparring/core';
import {
  asJson,
  countOverlap,
  findCheckpoint,
  findDataset,
  loadRun,
  newId,
  notify,
  type Run,
  sha256,
  storableText,
  topics,
} from '@sparring/db';
import { FULL_RANK } from '@sparring/models';
import { findCluster } from '../clusters/pool';
import { freezeJudge } from '../context/trained-judge';
import type { Selection } from '../data/sources';
import { sourceOf } from '../models/checkpoint-source';
import { rankOf } from '../models/setup';
import type { Services } from '../services';
import { toolClusters, toolIssues } from '../tools/prepare';
import { checkFitness, fitToClusters } from './abilities';
import type { HostedModel } from './fitness';
import { makeRoomToThink } from './thinking-room';

export interface Prepared {
  method: Method;
  /** With datasets named by id, and the rubric filled in. */
  spec: Spec;
  /** By path in the spec. */
  selections: Record<string, Selection>;
  clusters: string[];
  /** The checkpoints that it starts from. */
  checkpoints: string[];
  warnings: string[];
  approximations: string[];
}

async function selectSlot({ db }: Services, { ref, kinds }: DataSlot): Promise<Selection> {
  // The server never opens a path that a spec gives it.
  if (ref.dataset === undefined)
    throw new UserError('Only `sparring run` reads `file`. Import the file, and name it under `dataset`.');
  const dataset = await findDataset(db.prisma, ref.dataset);
  if (!dataset) throw new UserError(`There is no dataset "${ref.dataset}". Import it first.`);
  if (!kinds.includes(dataset.kind as DatasetKind))
    throw new UserError(`"${dataset.name}" holds ${dataset.kind}, but this needs ${kinds.join(' or ')}.`);
  const indexes = selectRows(dataset.size, ref);
  if (indexes.length === 0)
    throw new UserError(`This part of "${dataset.name}" has no rows. Lower testShare, or use all of it.`);
  ref.dataset = dataset.id;
  return { dataset, indexes };
}

/** Copies a saved rubric's criteria into the spec, so that later versions cannot change the run. */
export async function freezeRubric({ db }: Services, spec: Spec): Promise<void> {
  if (!spec.rubric || spec.rubric.criteria) return;
  const { name, version } = spec.rubric;
  const saved = await db.prisma.rubric.findFirst({ where: { name, version }, orderBy: { version: 'desc' } });
  if (!saved)
    throw new UserError(
      `There is no rubric "${name}"${version ? ` of version ${version}` : ''}. Write it on the Rubrics page.`,
    );
  spec.rubric = { name, version: saved.version, criteria: criteriaSchema.parse(saved.criteria) };
}

async function overlaps({ db }: Services, { data }: Method, selections: Record<string, Selection>): Promise<string[]> {
  const under = (prefix: string) =>
    Object.entries(selections).filter(([path, { dataset }]) => path.startsWith(prefix) && dataset.kind !== 'corpus');
  const rows = ({ dataset, indexes }: Selection) => ({ datasetId: dataset.id, indexes });
  const warnings: string[] = [];
  for (const [trainPath, train] of under('data.')) {
    if (data[trainPath.slice('data.'.length)]?.untrained) continue;
    for (const [path, held] of under('evaluation.')) {
      const count = await countOverlap(db, rows(train), rows(held));
      if (count > 0)
        warnings.push(
          `${count} of the ${held.indexes.length} questions of ${path} are also in ${trainPath}, so that evaluation is not held out.`,
        );
    }
  }
  return warnings;
}

/** Checks a spec against what is stored, and against what its clusters offer. Throws a `SpecError` with every faulty field. */
export async function prepareRun(services: Services, input: unknown): Promise<Prepared> {
  const { prisma } = services.db;
  const { spec, method } = checkSpec(input, services.methods);
  const issues: SpecIssue[] = [];
  const at = (path: string, check: () => Promise<unknown>) =>
    check().catch((error) => {
      if (!(error instanceof UserError)) throw error;
      issues.push({ path, message: error.message });
    });

  const selections: Record<string, Selection> = {};
  for (const slot of dataSlots(method, spec)) {
    await at(`${slot.path}.dataset`, async () => {
      selections[slot.path] = await selectSlot(services, slot);
    });
  }
  await at('rubric.name', () => freezeRubric(services, spec));
  await at('fork', async () => {
    if (!spec.fork) return;
    const parent = await loadRun(prisma, (await findCheckpoint(prisma, spec.fork)).runId);
    if (parent.method !== method.id)
      throw new UserError(
        `That checkpoint is of the method ${parent.method}. To take only its weights, use models.<name>.checkpoint.`,
      );
  });

  const [clusters, checkpoints] = [new Map<string, HostedModel[]>(), new Set<string>()];
  const used = new Set(Object.values(boundRoles(method, spec)).map((role) => role.model));
  for (const [name, model] of Object.entries(spec.models).filter(([name]) => used.has(name))) {
    const hosted = { name, rank: rankOf(model), saved: false };
    clusters.set(model.cluster, [...(clusters.get(model.cluster) ?? []), hosted]);
    await at(`models.${name}.cluster`, async () => {
      const { kind } = await findCluster(prisma, model.cluster);
      if (kind === 'retriever')
        throw new UserError(`"${model.cluster}" is a retrieval server, and has no models. Choose another cluster.`);
      if (kind !== 'tinker' && trainedModels(method, spec).includes(name))
        throw new UserError(`"${model.cluster}" is a chat endpoint, which cannot train. Choose a Tinker cluster.`);
    });
    if (issues.some(({ path }) => path === 'fork')) continue;
    await at(`models.${name}.checkpoint`, async () => {
      const source = await sourceOf(prisma, spec, name);
      if (!source) return;
      if (source.saved.cluster !== model.cluster)
        throw new UserError(
          `That checkpoint is on the cluster "${source.saved.cluster}". Set the model's cluster to it.`,
        );
      const tuning = source.saved.rank === FULL_RANK ? 'full' : 'lora';
      if (tuning !== model.tuning && trainedModels(method, spec).includes(name))
        throw new UserError(
          `That checkpoint holds ${tuning === 'full' ? 'all weights' : 'an adapter'}. Set models.${name}.tuning to ${tuning}, or export it as a model and serve that.`,
        );
      checkpoints.add(source.checkpoint);
      Object.assign(hosted, { rank: source.saved.rank, saved: true });
    });
  }
  if (issues.length === 0) await at('models.judge.checkpoint', () => freezeJudge(services, spec));
  if (issues.length === 0) issues.push(...(await toolIssues(services, method, spec)));
  if (issues.length > 0) throw new SpecError(issues);
  await makeRoomToThink(services, method, spec, input);
  const fitted = await fitToClusters(services, method, spec);
  const fitness = await checkFitness(services, method, fitted.spec, clusters);
  const labels = [...fitted.labels, ...fitness.labels];

  const warnings = spec.training.steps > 0 ? await overlaps(services, method, selections) : [];
  const transductive = warnings.length > 0 ? ['Transductive: trained on questions that it is evaluated on'] : [];
  const own = method.needs?.(fitted.spec.config).approximations ?? [];
  return {
    method,
    spec: fitted.spec,
    selections,
    clusters: [...new Set([...clusters.keys(), ...toolClusters(method, fitted.spec)])],
    checkpoints: [...checkpoints],
    warnings: [...warnings, ...fitness.warnings, ...labels.map((label) => `${label}.`)],
    approximations: [...new Set([...labels, ...own, ...transductive])],
  };
}

export interface LaunchOptions {
  createdBy?: string;
  /** The run that it is a clone of. */
  parentId?: string;
  group?: string;
  tags?: string[];
}

export async function launchRun(services: Services, input: unknown, options: LaunchOptions = {}): Promise<Run> {
  const { method, spec, selections, clusters, checkpoints, warnings, approximations } = await prepareRun(
    services,
    input,
  );
  const data = Object.fromEntries(Object.entries(selections).map(([path, { dataset }]) => [path, dataset.hash]));
  return services.db.prisma.$transaction(async (queries) => {
    await queries.checkpoint.updateMany({ where: { id: { in: checkpoints } }, data: { pinned: true } });
    const fork = spec.fork ? await findCheckpoint(queries, spec.fork) : undefined;
    const run = await queries.run.create({
      data: {
        ...options,
        ...(fork && { parentId: fork.runId, parentStep: fork.step }),
        id: newId(),
        name: storableText(spec.name ?? method.title),
        method: method.id,
        spec: asJson(spec),
        hashes: { data, prompts: sha256(JSON.stringify(promptsOf(method, spec))) },
        datasets: [...new Set(Object.values(selections).map(({ dataset }) => dataset.id))],
        clusters,
        warnings,
        approximations,
      },
    });
    await notify(queries, topics.schedule);
    return run;
  });
}
