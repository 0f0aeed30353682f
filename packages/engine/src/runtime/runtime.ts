import { setTimeout as sleep } from 'node:timers/promises';
import {
  boundRoles,
  type Method,
  promptFiller,
  promptsOf,
  type Role,
  type Settings,
  type Spec,
  trainedModels,
  UserError,
} from '@sparring/core';
import { findSaved, latestCheckpoint, type SavedModel, savedModels } from '@sparring/db';
import { PROCESS_PROMPTS } from '@sparring/graders';
import {
  ChatTokenizer,
  FULL_RANK,
  localCounter,
  type Sampler,
  samplesThroughCopies,
  type TinkerSession,
  whileFullyTuning,
} from '@sparring/models';
import { type Connection, remember } from '../clusters/pool';
import { SampleNumbers } from '../models/sample-numbers';
import type { ModelSetup, Setup } from '../models/setup';
import type { Weights } from '../models/weights';
import type { Progress } from '../run/progress';
import type { Services } from '../services';

const CHECKPOINT_POLL_MS = 250;

type Access = <T>(call: (sampler: Sampler) => Promise<T>) => Promise<T>;

/** Every template that the run's messages are made from: the method's, and those of a trained judge. */
function ownPrompts(method: Method, spec: Spec): string[] {
  const { verifier, process, investigate } = spec.grading ?? {};
  const ofGraders = [verifier?.prompt, process?.firstPrompt, process?.nextPrompt, process?.citationPrompt];
  return [promptsOf(method, spec), PROCESS_PROMPTS, ofGraders, investigate?.prompts ?? {}]
    .flatMap(Object.values)
    .filter((prompt) => prompt !== undefined);
}

/** A spec joined to its live models. It holds sessions on clusters, so it must be closed. */
export class Runtime {
  readonly roles: Record<string, Role>;
  readonly settings: Settings<unknown>;
  private readonly connections = new Map<string, Promise<Connection>>();
  private readonly sessions = new Map<string, Promise<TinkerSession>>();
  private readonly tokenizers = new Map<string, Promise<ChatTokenizer>>();
  private readonly samplers = new Map<string, Promise<Sampler>>();
  private readonly saved = new Map<string, Promise<SavedModel>>();
  private readonly sampleNumbers: SampleNumbers;

  constructor(
    readonly services: Services,
    readonly method: Method,
    readonly spec: Spec,
    readonly setup: Setup,
    readonly runId?: string,
  ) {
    this.sampleNumbers = new SampleNumbers(services.db);
    this.roles = boundRoles(method, spec);
    this.settings = { config: spec.config, prompt: promptFiller(promptsOf(method, spec)) };
  }

  role(name: string): Role {
    const role = this.roles[name];
    if (!role) throw new UserError(`No model plays the role "${name}". Add a model named "${name}" to the spec.`);
    return role;
  }

  model(name: string): ModelSetup {
    const model = this.setup.models[name];
    if (!model) throw new Error(`The run has no model "${name}".`);
    return model;
  }

  /** An evaluation's `topP` and `topK` are for the roles that it measures, and not for its judge. */
  truncation(role: string, evaluation?: string | null): Pick<ModelSetup, 'topP' | 'topK'> {
    const model = this.model(this.role(role).model);
    const set = evaluation && role !== 'judge' ? this.spec.evaluation.datasets[evaluation] : undefined;
    return { topP: set?.topP ?? model.topP, topK: set?.topK ?? model.topK };
  }

  connection(cluster: string): Promise<Connection> {
    return remember(this.connections, cluster, () => this.services.clusters.connect(cluster));
  }

  session(cluster: string): Promise<TinkerSession> {
    return remember(this.sessions, cluster, async () =>
      this.services.clusters.openSession(await this.connection(cluster)),
    );
  }

  tokenizer(name: string): Promise<ChatTokenizer> {
    return remember(this.tokenizers, name, async () => {
      const { cluster, baseModel, features, template, thinking } = this.model(name);
      const files = await (await this.connection(cluster)).tokenizerFiles(baseModel, features);
      return new ChatTokenizer(files, { template, thinking, prompts: ownPrompts(this.method, this.spec) });
    });
  }

  /** Makes a call once the cluster has room for it. */
  limited<T>(cluster: string, signal: AbortSignal | undefined, call: () => Promise<T>): Promise<T> {
    return this.services.traffic.through({ cluster, runId: this.runId, signal }, call);
  }

  async sampler(name: string, weights: Weights): Promise<Sampler> {
    const { cluster } = this.model(name);
    const using = await this.access(name, weights);
    return {
      sample: (request) => using((sampler) => this.limited(cluster, request.signal, () => sampler.sample(request))),
      promptLogprobs: (tokens, signal, images) =>
        using((sampler) => this.limited(cluster, signal, () => sampler.promptLogprobs(tokens, signal, images))),
    };
  }

  /** Every sample of saved weights comes through here, so none reaches a server that would get it wrong. */
  private async access(name: string, weights: Weights): Promise<Access> {
    const { cluster } = this.model(name);
    const connection = await this.connection(cluster);
    const { path } = weights;
    if (!path || !samplesThroughCopies(connection.traits)) {
      const sampler = await this.openSampler(name, weights);
      return (call) => call(sampler);
    }
    const trainsThere = trainedModels(this.method, this.spec).some(
      (each) => this.spec.models[each]?.cluster === cluster,
    );
    const { adapters } = this.model(name).rank === FULL_RANK ? whileFullyTuning(connection.traits) : connection.traits;
    if (adapters === 'one' && this.runId && trainsThere)
      throw new UserError(`"${cluster}" holds one adapter, so a run that trains there cannot sample a checkpoint.`);
    const saved = await remember(this.saved, JSON.stringify([cluster, path]), () =>
      findSaved(this.services.db.prisma, cluster, path),
    );
    return (call) => this.services.clusters.copies.use(connection, saved, call);
  }

  private async openSampler(name: string, { snapshot, path }: Weights): Promise<Sampler> {
    const { cluster, baseModel } = this.model(name);
    const { tinker } = await this.connection(cluster);
    if (snapshot) return tinker.sampler(snapshot, () => this.sampleNumbers.next(`${this.runId}/${snapshot}`));
    return remember(this.samplers, JSON.stringify([cluster, baseModel, path]), async () => {
      const id = await (await this.session(cluster)).openSampler(path ? { path } : { baseModel });
      return tinker.sampler(id, localCounter());
    });
  }

  /** A step is sampled while the checkpoint before it is saved. With a lag that checkpoint waits for the step instead. */
  private async owesCheckpoint(step: number): Promise<boolean> {
    if (this.spec.training.maxStaleness > 0) return false;
    const where = { id: this.runId ?? '', step, status: 'running' };
    const run = await this.services.db.prisma.run.findFirst({ where, select: { progress: true } });
    return (run?.progress as Progress | null)?.chores[0]?.kind === 'checkpoint';
  }

  /** Undefined for a model that the run does not train, whose weights are the same at every step. */
  async checkpointWeights(name: string, step: number): Promise<Weights | undefined> {
    while (await this.owesCheckpoint(step)) await sleep(CHECKPOINT_POLL_MS);
    const checkpoint = await latestCheckpoint(this.services.db.prisma, this.runId ?? '', step);
    if (!checkpoint)
      throw new UserError(`The run has no checkpoint at step ${step}. Keep more with checkpoints.keepEvery.`);
    const saved = savedModels(checkpoint)[name];
    return saved && { path: saved.sampler, version: saved.version };
  }

  async close(): Promise<void> {
    await Promise.allSettled(
      [...this.sessions.values()].map(async (session) => this.services.clusters.closeSession(await session)),
    );
    if (this.saved.size > 0) await this.services.clusters.copies.trim();
  }
}
