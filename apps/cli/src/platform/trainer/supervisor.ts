import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, STARTER } from '@sparring/core';
import { type Queries, readLocalTrainer, refuseIfTrainerInUse, updateLocalTrainer } from '@sparring/db';
import type { Services } from '@sparring/engine';
import { settingFlags } from '@sparring/trainer/settings';
import { note } from '../../output';
import { modelToStart, type ResolvedModel, resolveModel } from './model';
import { Reporter } from './reporter';
import { type TrainerChoice, type TrainerHome, TrainerServer } from './server';

const POLL_MS = 1000;
const MAX_FAILED_RESTARTS = 3;

/** Keeps the embedded trainer up, and carries out an admin's change of its model. It stays on when there is no model. */
export class TrainerSupervisor {
  /** Resolves once a trainer that keeps ending is no longer restarted. */
  readonly gaveUp: Promise<void>;
  private giveUp = () => {};
  private readonly stopping = new AbortController();
  private readonly signal: AbortSignal;
  private readonly queries: Queries;
  private readonly reporter: Reporter;
  private readonly server: TrainerServer;
  /** The model to keep up, which has loaded at least once. */
  private current: { model: ResolvedModel; since: number; ended: boolean } | undefined;
  private failedRestarts = 0;
  private watching: Promise<void> | undefined;

  constructor(
    services: Services,
    home: TrainerHome,
    private readonly choice: TrainerChoice,
    signal?: AbortSignal,
  ) {
    // A mistyped setting is refused before anything is installed.
    settingFlags(choice);
    this.signal = AbortSignal.any([this.stopping.signal, ...(signal ? [signal] : [])]);
    this.queries = services.db.prisma;
    this.reporter = new Reporter(this.queries);
    this.server = new TrainerServer(services, home, choice, this.reporter, this.signal);
    this.gaveUp = new Promise((resolve) => {
      this.giveUp = resolve;
    });
  }

  get url(): string | undefined {
    return this.server.url;
  }

  /**
   * Resolves once the trainer is registered as a cluster, or with `loaded` once its model has loaded too. If it
   * throws, an admin can still pick a model.
   */
  async start({ loaded = false } = {}): Promise<void> {
    const registered = this.register();
    const serving = registered.then((model) => this.keep(model));
    this.watching = serving
      .catch(async (error) => {
        this.reporter.failed(messageOf(error));
        const unheard = !loaded && (await registered.then(Boolean, () => false));
        if (unheard && !this.signal.aborted) note(`The trainer has no model: ${messageOf(error)}`);
      })
      .then(() => this.watch());
    await (loaded ? serving : registered);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.watching;
    await this.server.stop();
    await this.reporter.close();
  }

  private resolve(named: string): Promise<ResolvedModel> {
    const { onProgress, onDownload } = this.reporter;
    return resolveModel(this.queries, named, { onProgress, onDownload, signal: this.signal });
  }

  private async register(): Promise<ResolvedModel> {
    this.reporter.begin('Starting');
    await updateLocalTrainer(this.queries, { wanted: null });
    const flag = this.choice.model || undefined;
    const named = modelToStart(await readLocalTrainer(this.queries), flag);
    if (named !== (flag ?? STARTER))
      note(
        `An admin picked ${named} in place of ${flag ?? STARTER}. The Clusters page, or another --model, changes it.`,
      );
    const model = await this.resolve(named);
    await this.server.start(model);
    return model;
  }

  private async keep(model: ResolvedModel): Promise<void> {
    await this.server.untilServing(model);
    const current = { model, since: Date.now(), ended: false };
    this.current = current;
    this.server.exited.then(() => {
      current.ended = true;
    });
    await this.reporter.flush();
  }

  private async serve(model: ResolvedModel): Promise<void> {
    this.reporter.begin(`Starting ${model.title}`);
    await this.server.start(model);
    await this.keep(model);
  }

  private async watch(): Promise<void> {
    while (await sleep(POLL_MS, true, { signal: this.signal }).catch(() => false)) {
      try {
        if (this.current?.ended) await this.restart(this.current);
        const { wanted } = await readLocalTrainer(this.queries);
        if (wanted) await this.change(wanted);
      } catch (error) {
        if (!this.signal.aborted) note(`The trainer: ${messageOf(error)}`);
      }
    }
  }

  private async restart(ended: { model: ResolvedModel; since: number }): Promise<void> {
    this.failedRestarts = Date.now() - ended.since < 60_000 ? this.failedRestarts + 1 : 0;
    ended.since = Date.now();
    if (this.failedRestarts <= MAX_FAILED_RESTARTS) {
      note(`The trainer ended; starting it again. Its log is ${this.server.logFile}.`);
      return this.serve(ended.model);
    }
    const message = `The trainer keeps ending, so it stays down. See ${this.server.logFile}, then start Sparring again.`;
    this.current = undefined;
    this.reporter.notServing();
    this.reporter.failed(message);
    note(message);
    this.giveUp();
  }

  private async change(named: string): Promise<void> {
    try {
      this.reporter.begin(`Preparing ${named}`);
      await this.replace(await this.resolve(named));
      await updateLocalTrainer(this.queries, { chosen: named, chosenOver: this.choice.model || null });
      this.failedRestarts = 0;
    } catch (error) {
      this.signal.throwIfAborted();
      const message = `The model was not changed to ${named}. ${messageOf(error)}`;
      this.reporter.failed(message);
      note(message);
    }
    await this.reporter.flush();
    await updateLocalTrainer(this.queries, { wanted: null });
  }

  private async replace(model: ResolvedModel): Promise<void> {
    const old = this.current?.model;
    if (old) {
      await this.server.tryOut(model).catch((error) => {
        // It may fit once the old model has made room.
        if (!/out of memory/i.test(messageOf(error))) throw error;
      });
      // A download can take long enough for a run to be launched.
      await refuseIfTrainerInUse(this.queries);
    }
    await this.serve(model).catch(async (error) => {
      if (old && !this.signal.aborted) await this.serve(old);
      throw error;
    });
  }
}
