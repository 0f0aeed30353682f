import { join } from 'node:path';
import { LOCAL_CLUSTER, UserError } from '@sparring/core';
import { type Cluster, type Database, type Queries, unseal } from '@sparring/db';
import {
  AuxiliaryClient,
  type AuxiliaryTask,
  type HubOptions,
  loadTokenizerFiles,
  OpenAiClient,
  TinkerClient,
  type TinkerSession,
  type TokenizerFiles,
  type Traits,
} from '@sparring/models';
import { Copies } from './copies';
import { clusterTraits } from './record';

export const CLUSTER_KINDS = ['tinker', 'openai', 'retriever'] as const;
export type ClusterKind = (typeof CLUSTER_KINDS)[number];

/** The launch form asks as one types, so it cannot wait out an outage. */
export const LAUNCH_PATIENCE_MS = 2000;

export async function findCluster(queries: Queries, name: string): Promise<Cluster> {
  const cluster = await queries.cluster.findUnique({ where: { name } });
  if (cluster) return cluster;
  if (name === LOCAL_CLUSTER) {
    throw new UserError(
      'The embedded trainer is not set up. It needs Python 3.11 or newer and a model, and the Clusters page says what it lacks. Or add a cluster and name it under `models`.',
    );
  }
  throw new UserError(`There is no cluster "${name}". Add it on the Clusters page or with \`sparring cluster add\`.`);
}

/** Remembers successes only, so that a failed call is tried again. */
export function remember<T>(cache: Map<string, Promise<T>>, key: string, make: () => Promise<T>): Promise<T> {
  const known = cache.get(key);
  if (known) return known;
  const made = make();
  cache.set(key, made);
  made.catch(() => cache.delete(key));
  return made;
}

/** An empty variable counts as unset. */
function hubOptions(cacheDir?: string): HubOptions {
  const { HF_ENDPOINT, HF_TOKEN } = process.env;
  return {
    hubUrl: HF_ENDPOINT || undefined,
    token: HF_TOKEN || undefined,
    cacheDir: cacheDir && join(cacheDir, 'tokenizers'),
  };
}

export class Connection {
  readonly tinker: TinkerClient;
  /** A Tinker server's OpenAI-style routes, such as embeddings, are under /v1. */
  readonly openai: OpenAiClient;
  readonly auxiliary: AuxiliaryClient;
  /** For clients of other protocols. A function, so that logging a connection cannot print its key. */
  readonly address: () => { url: string; apiKey?: string; patienceMs?: number };
  private readonly tokenizers = new Map<string, Promise<TokenizerFiles>>();

  constructor(
    readonly cluster: Cluster,
    apiKey: string | undefined,
    patienceMs?: number,
    readonly traits: Traits = clusterTraits(cluster),
    private readonly cacheDir?: string,
  ) {
    const { url, kind, concurrency, requestsPerMinute } = cluster;
    this.tinker = new TinkerClient({ url, apiKey, patienceMs, traits });
    this.auxiliary = new AuxiliaryClient({ url, apiKey, patienceMs });
    this.address = () => ({ url, apiKey, patienceMs });
    this.openai = new OpenAiClient({
      url: kind === 'openai' ? url : `${url}/v1`,
      apiKey,
      concurrency,
      requestsPerMinute: requestsPerMinute ?? undefined,
      patienceMs,
    });
  }

  async models(): Promise<string[]> {
    if (this.cluster.kind === 'openai') return this.openai.models();
    return (await this.tinker.capabilities()).models.map(({ name }) => name);
  }

  /** Waits while the built-in trainer fetches a model. Call it outside the cluster's limits, or sampling waits too. */
  async ready(task: AuxiliaryTask, model: string, signal?: AbortSignal): Promise<void> {
    if (this.cluster.kind === 'tinker') await this.auxiliary.load(task, model, signal);
  }

  tokenizerFiles(baseModel: string, features: readonly string[]): Promise<TokenizerFiles> {
    const { tokenizer } = this.cluster;
    return remember(this.tokenizers, baseModel, () =>
      !tokenizer && features.includes('tokenizer')
        ? this.tinker.tokenizerFiles(baseModel)
        : loadTokenizerFiles(tokenizer ?? baseModel, hubOptions(this.cacheDir)),
    );
  }
}

/** One client for each cluster, so that its limits hold across all the runs of a process. */
export class ClusterPool {
  readonly copies = new Copies(this);
  private readonly connections = new Map<string, Connection>();
  private readonly sessions = new Set<TinkerSession>();

  constructor(
    private readonly db: Database,
    private readonly secret: string,
    private readonly patienceMs?: number,
    private readonly cacheDir?: string,
  ) {}

  async connect(name: string): Promise<Connection> {
    const cluster = await findCluster(this.db.prisma, name);
    const known = this.connections.get(name);
    if (known?.cluster.updatedAt.getTime() === cluster.updatedAt.getTime()) return known;
    const connection = this.unpooled(cluster);
    this.connections.set(name, connection);
    return connection;
  }

  unpooled(cluster: Cluster, patienceMs = this.patienceMs, traits?: Traits): Connection {
    const apiKey = cluster.sealedKey ? unseal(cluster.sealedKey, this.secret) : undefined;
    return new Connection(cluster, apiKey, patienceMs, traits, this.cacheDir);
  }

  /** For asking a cluster what it offers, while someone waits to launch. */
  impatient(cluster: Cluster): Connection {
    return this.unpooled(cluster, LAUNCH_PATIENCE_MS);
  }

  /** Frees a model's slot, unless the server would drop checkpoints with it that are still kept. */
  async unload({ cluster, tinker, traits }: Connection, modelId: string): Promise<void> {
    if (traits.afterUnload === 'nothing') {
      const kept = await this.db.prisma.$queryRaw<unknown[]>`
        SELECT 1 FROM "Checkpoint", json_each(models) AS saved
        WHERE saved.value ->> 'cluster' = ${cluster.name} AND strpos(saved.value::text, ${`//${modelId}/`}) > 0 LIMIT 1`;
      if (kept.length > 0) return;
    }
    await tinker.unloadModel(modelId);
  }

  async openSession(connection: Connection): Promise<TinkerSession> {
    const session = await connection.tinker.openSession();
    this.sessions.add(session);
    return session;
  }

  /** A session that cannot be closed lapses by itself once its heartbeats stop. */
  async closeSession(session: TinkerSession): Promise<void> {
    if (this.sessions.delete(session)) await session.close().catch(() => {});
  }

  async close(): Promise<void> {
    await Promise.all([...this.sessions].map((session) => this.closeSession(session)));
  }
}
