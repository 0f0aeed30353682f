import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { LOCAL_CLUSTER } from '@sparring/core';
import { seal } from '@sparring/db';
import type { Services } from '@sparring/engine';
import {
  prepareEnvironment,
  type RunningTrainer,
  startTrainer,
  type TrainerOptions,
  untilLoaded,
} from '@sparring/trainer';
import type { TrainerSettings } from '@sparring/trainer/settings';
import type { DataDir } from '../data-dir';
import type { ResolvedModel } from './model';
import type { Reporter } from './reporter';

export interface TrainerChoice extends TrainerSettings {
  model?: string;
  /** By default a free port on loopback. `advertise` is its address as the workers see it. */
  listen?: { host: string; port: number; advertise?: string };
}

export type TrainerHome = Pick<DataDir, 'path' | 'trainerKey'>;

/** One process trains them all, so more runs at once would only slow each other. */
const MAX_RUNS = 2;

/** The Python server behind the cluster `local`. It keeps its address from one process and model to the next. */
export class TrainerServer {
  url: string | undefined;
  readonly logFile: string;
  private process: RunningTrainer | undefined;
  private port: number | undefined;

  constructor(
    private readonly services: Services,
    private readonly home: TrainerHome,
    private readonly choice: TrainerChoice,
    private readonly reporter: Reporter,
    private readonly signal: AbortSignal,
  ) {
    this.logFile = join(home.path, 'trainer.log');
    this.port = choice.listen?.port;
  }

  private async optionsFor({ name, source }: ResolvedModel): Promise<TrainerOptions> {
    return {
      ...this.choice,
      python: await prepareEnvironment({ onProgress: this.reporter.onProgress, signal: this.signal }),
      model: source,
      servedName: name,
      stateDir: join(this.home.path, 'trainer'),
      logFile: this.logFile,
      apiKey: this.home.trainerKey,
      host: this.choice.listen?.host,
      port: this.port,
    };
  }

  private loaded(process: RunningTrainer, { source, title }: ResolvedModel) {
    const { reporter, signal, logFile, home } = this;
    const watch = { onDownload: reporter.onDownload, onLoading: () => reporter.begin(`Loading ${title}`), signal };
    return untilLoaded(process, { model: source, apiKey: home.trainerKey, logFile }, watch);
  }

  /** Replaces the process and registers it. It answers at once, and requests wait while its model loads. */
  async start(model: ResolvedModel): Promise<void> {
    await this.stop();
    this.process = await startTrainer(await this.optionsFor(model));
    this.port = Number(new URL(this.process.url).port);
    this.url = this.choice.listen?.advertise ?? this.process.url;
    const cluster = { url: this.url, sealedKey: seal(this.home.trainerKey, this.services.secret) };
    await this.services.db.prisma.cluster.upsert({
      where: { name: LOCAL_CLUSTER },
      create: { name: LOCAL_CLUSTER, kind: 'tinker', maxRuns: MAX_RUNS, ...cluster },
      update: cluster,
    });
  }

  async untilServing(model: ResolvedModel): Promise<void> {
    if (this.process) this.reporter.serving(model, await this.loaded(this.process, model));
  }

  /** Downloads and loads a model in a process of its own, so that a bad one never stops the one that is served. */
  async tryOut(model: ResolvedModel): Promise<void> {
    const stateDir = join(this.home.path, 'cache', 'trial');
    const trial = await startTrainer({ ...(await this.optionsFor(model)), stateDir, host: undefined, port: 0 });
    try {
      await this.loaded(trial, model);
    } finally {
      await trial.stop();
      await rm(stateDir, { recursive: true, force: true });
    }
  }

  /** Resolves when the present process ends. */
  get exited(): Promise<unknown> {
    return this.process?.exited ?? Promise.resolve();
  }

  async stop(): Promise<void> {
    this.reporter.notServing();
    await this.process?.stop();
  }
}
