import { deriveSeed, trainedModels, UserError } from '@sparring/core';
import {
  asJson,
  type Checkpoint,
  latestCheckpoint,
  newId,
  roundWhere,
  type SavedModel,
  savedModels,
  unpack,
  updateRun,
} from '@sparring/db';
import { type ModelOptions, NoFreeSlot, type TrainingModel } from '@sparring/models';
import { lossIssue } from '../clusters/refusals';
import { frozenWeights, type WeightsByModel } from '../models/weights';
import type { Lease } from '../run/lease';
import type { Progress } from '../run/progress';
import { withImageData } from '../runtime/prompt';
import type { Runtime } from '../runtime/runtime';
import { accumulate, type Target, takeStep, type UpdateResult } from './apply';
import { companionKey, companionsOf } from './companions';
import { overlapped } from './overlap';
import { Reader } from './reader';
import { type Update, versionsAfter } from './updates';

interface LiveModel {
  cluster: string;
  id: string;
}

/**
 * A coordinator's models on the clusters. Every coordinator makes its own, so one that has lost its lease
 * can only write to adapters that nobody will use.
 */
export class Trainer {
  readonly names: string[];
  private readonly models = new Map<string, Target & { reader: Reader }>();
  private readonly snapshots = new Map<string, string>();
  private readonly unlisted = new Set<string>();
  /** By model, the copy that its episodes sample on a server where sampling can roll the trainer back. */
  private readonly standIns = new Map<string, TrainingModel>();
  /** The weights after each of the last few RL steps, oldest first. */
  private past: { steps: number; weights: WeightsByModel }[] = [];
  private live: LiveModel[];

  constructor(
    private readonly runtime: Runtime,
    private readonly lease: Lease,
  ) {
    this.names = trainedModels(runtime.method, runtime.spec);
    this.live = lease.run.liveModels as unknown as LiveModel[];
  }

  private target(key: string) {
    const target = this.models.get(key);
    if (!target) throw new Error(`The model "${key}" is not being trained.`);
    return target;
  }

  private model(key: string): TrainingModel {
    return this.target(key).model;
  }

  reader(name: string, kind: 'model' | 'companion'): Reader {
    return this.target(kind === 'model' ? name : companionKey(name)).reader;
  }

  /** Makes an adapter like that of the model `name`, and notes it for a successor to unload. */
  private async load(name: string, options: Pick<ModelOptions, 'from' | 'critic'>): Promise<TrainingModel> {
    const { cluster, baseModel, rank } = this.runtime.model(name);
    const seed = deriveSeed(this.runtime.spec.seed, 'adapter', name);
    const session = await this.runtime.session(cluster);
    const create = () => session.createModel({ baseModel, rank, seed, ...options });
    const model = await create().catch(async (error) => {
      if (!(error instanceof NoFreeSlot)) throw error;
      await this.runtime.services.clusters.copies.trim();
      return create();
    });
    this.live.push({ cluster, id: model.id });
    await this.lease.fenced((queries) => updateRun(queries, this.lease.run.id, { liveModels: asJson(this.live) }));
    return model;
  }

  private async create(key: string, name: string, options: Pick<ModelOptions, 'from' | 'critic'>): Promise<void> {
    const { features } = this.runtime.model(name);
    const model = await this.load(name, options);
    const reader = new Reader(model, features);
    this.models.set(key, { model, features, reader, imagesOf: ({ images }) => withImageData(this.runtime, images) });
  }

  private connection(name: string) {
    return this.runtime.connection(this.runtime.model(name).cluster);
  }

  /**
   * A request that has left a worker cannot be called back, and may arrive after the next step. Where that would
   * roll the trainer back, the snapshot is of a copy, so that no request ever names the trainer.
   */
  private async snapshot(name: string): Promise<string> {
    const { traits, tinker } = await this.connection(name);
    if (traits.oldSnapshots !== 'roll_back') return this.model(name).snapshot();
    const old = this.standIns.get(name);
    await old?.unload();
    this.live = this.live.filter(({ id }) => id !== old?.id);
    const path = await this.model(name).saveState(`copy-${newId()}`);
    const copy = await this.load(name, { from: { path, optimizer: false } }).finally(() =>
      tinker.deleteCheckpoint(path).catch(() => {}),
    );
    this.standIns.set(name, copy);
    return copy.snapshot();
  }

  /** Ends the sampling of a model that is about to change: an episode that is still going can start no more requests. */
  private async retireSnapshot(name: string): Promise<void> {
    const snapshot = this.snapshots.get(name);
    this.snapshots.delete(name);
    if (!snapshot || (await this.connection(name)).traits.oldSnapshots === 'frozen') return;
    await this.lease.fenced((queries) =>
      queries.snapshot.deleteMany({ where: { id: `${this.lease.run.id}/${snapshot}` } }),
    );
  }

  private companions(name: string) {
    return companionsOf(this.runtime).filter(({ model }) => model === name);
  }

  /** Loads the newest checkpoint into new models, then replays the stored updates of the rounds since. */
  async restore(report: (activity: string) => Promise<void>): Promise<void> {
    const { prisma } = this.runtime.services.db;
    const runId = this.lease.run.id;
    await this.unload();
    const checkpoint = await latestCheckpoint(prisma, runId);
    for (const name of this.names) {
      const saved = checkpoint ? savedModels(checkpoint)[name] : this.runtime.model(name).source;
      const from = (path?: string) => (saved && path ? { path, optimizer: saved.optimizer } : undefined);
      await this.create(name, name, { from: from(saved?.state) });
      for (const companion of this.companions(name)) {
        const critic = companion.kind === 'critic';
        // A new average begins as a copy of its model, and a new critic from the base model.
        const path = saved?.companions?.[companion.name] ?? (critic ? undefined : saved?.state);
        await this.create(companionKey(companion.name), name, { critic, from: from(path) });
      }
    }
    await this.replay(checkpoint, report);
  }

  private async replay(checkpoint: Checkpoint | null, report: (activity: string) => Promise<void>): Promise<void> {
    const { prisma } = this.runtime.services.db;
    const runId = this.lease.run.id;
    const owed = await prisma.round.findMany({
      where: { runId, done: true, updates: { not: null }, number: { gte: checkpoint?.round ?? 0 } },
      orderBy: { number: 'asc' },
      select: { number: true, kind: true, step: true },
    });
    let progress = checkpoint?.progress as Progress | undefined;
    for (const [i, { number, kind, step }] of owed.entries()) {
      await report(`Replaying step ${i + 1} of the ${owed.length} since the last checkpoint`);
      const stored = await prisma.round.findUniqueOrThrow({ where: roundWhere({ runId, round: number }) });
      const updates = unpack<Update[]>(stored.updates as Uint8Array);
      await this.lease.renew();
      // The steps that are being sampled ahead need the weights from before the last few updates.
      if (progress && kind === 'rl' && owed.length - i <= this.runtime.spec.training.maxStaleness)
        await this.keepWeights({ ...progress, steps: { ...progress.steps, rl: step - 1 } });
      await this.apply(updates);
      progress &&= { ...progress, versions: versionsAfter(progress.versions, updates) };
    }
  }

  private async admit(update: Update): Promise<Target> {
    await this.lease.renew();
    // The launch checked the spec's loss, but a stage may bring its own.
    const issue = update.loss && lossIssue((await this.connection(update.model)).cluster, update.loss);
    if (issue) throw new UserError(issue.message);
    return this.target(update.model);
  }

  /** Adds the gradient of a part of an update, which `step` is to apply. Returns the log-probs of its replies. */
  async accumulate(part: Update): Promise<number[][]> {
    return accumulate(await this.admit(part), part);
  }

  async step(update: Update, logprobs: number[][]): Promise<UpdateResult> {
    await this.retireSnapshot(update.model);
    return takeStep(this.model(update.model), update, logprobs);
  }

  /** Moving an average has no result. */
  async apply(updates: readonly Update[]): Promise<UpdateResult[]> {
    const results: UpdateResult[] = [];
    for (const update of updates) {
      const target = await this.admit(update);
      await this.retireSnapshot(update.model);
      if (update.toward) await target.model.moveToward(this.model(update.toward.model), update.toward.rate);
      else results.push(await takeStep(target.model, update, await accumulate(target, update)));
    }
    return results;
  }

  /** Does `own`, which may hold the thread, while the cluster is busy with `calls`. Ends only when both have. */
  overlap<T>(calls: () => Promise<T>, own: () => Promise<void>): Promise<[T, unknown]> {
    const accepted = Promise.race(this.names.map((name) => this.model(name).nextAccepted()));
    return overlapped(calls(), accepted, own);
  }

  /** Snapshots the present weights, and keeps them for as many steps as the spec lets sampling lag. */
  async keepWeights(progress: Progress): Promise<void> {
    const steps = progress.steps.rl;
    const oldest = steps - this.runtime.spec.training.maxStaleness;
    this.past = this.past.filter((each) => each.steps >= oldest && each.steps < steps);
    const weights = await this.weights(progress);
    this.past.push({ steps, weights });
  }

  /** A step without an update leaves no entry in a replay, and the next one then holds the same weights. */
  weightsAfter(steps: number): WeightsByModel {
    const found = this.past.find((each) => each.steps >= steps);
    if (!found) throw new Error(`The weights after step ${steps} do not exist yet.`);
    return found.weights;
  }

  /** A model is snapshotted again only once it has changed. Nobody can sample a snapshot until `weights` has listed it. */
  async takeSnapshots(): Promise<void> {
    for (const name of this.names.filter((name) => !this.snapshots.has(name))) {
      this.snapshots.set(name, await this.snapshot(name));
      this.unlisted.add(name);
    }
  }

  /** What each model samples in the next round. */
  async weights({ versions, anchors }: Progress): Promise<WeightsByModel> {
    const runId = this.lease.run.id;
    const weights = frozenWeights(this.runtime.setup);
    await this.takeSnapshots();
    const stale = [...this.unlisted];
    this.unlisted.clear();
    if (stale.length > 0) {
      const keyOf = (name: string) => `${runId}/${this.snapshots.get(name)}`;
      await this.lease.fenced(async (queries) => {
        const lagging = this.past.flatMap((each) =>
          this.names.map((name) => `${runId}/${each.weights[name]?.current.snapshot}`),
        );
        const kept = [...this.names.filter((name) => !stale.includes(name)).map(keyOf), ...lagging];
        await queries.snapshot.deleteMany({ where: { runId, id: { notIn: kept } } });
        await queries.snapshot.createMany({ data: stale.map((name) => ({ id: keyOf(name), runId })) });
      });
    }
    for (const name of this.names) {
      const current = { snapshot: this.snapshots.get(name), version: versions[name] ?? 0 };
      weights[name] = { current, initial: anchors[name] ?? current };
    }
    return weights;
  }

  async save({ versions, round }: Progress): Promise<Record<string, SavedModel>> {
    const saved: Record<string, SavedModel> = {};
    for (const name of this.names) {
      const { cluster, baseModel, rank } = this.runtime.model(name);
      // Servers forbid reusing a name, and a crash can make us save the same round twice.
      const label = `r${round}-${newId()}`;
      await this.lease.renew();
      const state = await this.model(name).saveState(label);
      // TuFT keeps both kinds in one folder, where the same name would overwrite the state.
      const sampler = await this.model(name).saveSampler(`${label}-sampler`);
      const companions: Record<string, string> = {};
      for (const [i, companion] of this.companions(name).entries())
        companions[companion.name] = await this.model(companionKey(companion.name)).saveState(`${label}-${i}`);
      saved[name] = {
        cluster,
        baseModel,
        rank,
        state,
        sampler,
        companions,
        version: versions[name] ?? 0,
        optimizer: true,
      };
    }
    return saved;
  }

  /** Frees the adapters' slots, those of a dead predecessor too. A server that is gone has freed them already. */
  async unload(): Promise<void> {
    const { live } = this;
    this.live = [];
    this.models.clear();
    this.snapshots.clear();
    this.unlisted.clear();
    this.past = [];
    this.standIns.clear();
    const { clusters } = this.runtime.services;
    await Promise.allSettled(
      live.map(async ({ cluster, id }) => clusters.unload(await this.runtime.connection(cluster), id)),
    );
  }
}
