import { setMaxListeners } from 'node:events';
import type { ScoredEpisode, Stage } from '@sparring/core';
import { afterStep, type Progress } from '../run/progress';
import type { Coordination } from './coordination';
import { TooManyFailures } from './failures';
import { playPlanned } from './method-plan';
import type { Place, PlayedRound } from './play';

/** The sampling of one RL step. */
export class Flight {
  readonly played: Promise<PlayedRound>;
  private readonly arrived: ScoredEpisode[] = [];
  private wake = () => {};
  private landed = false;
  /** Only the step that the coordinator waits for reports its progress. */
  awaited = false;

  constructor(
    readonly weights: Place['weights'],
    play: (hooks: Pick<Place, 'report' | 'onPlayed'>) => Promise<PlayedRound>,
    report: Place['report'],
  ) {
    this.played = play({
      report: async (activity) => (this.awaited ? report(activity) : undefined),
      onPlayed: (episodes) => {
        for (const episode of episodes) this.arrived.push(episode);
        this.wake();
      },
    });
    // A failure is thrown to whoever takes the step, once the steps before it are done.
    void this.played
      .catch(() => this.arrived.splice(0))
      .then(() => {
        this.landed = true;
        this.wake();
      });
  }

  /** Episodes as they finish. Those that arrive while a batch is being used make up the next. */
  async *batches(): AsyncIterable<ScoredEpisode[]> {
    while (!this.landed || this.arrived.length > 0) {
      if (this.arrived.length > 0) yield this.arrived.splice(0);
      else
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
    }
  }
}

/** The start of a stage sets the KL reference and may load the models anew, so nothing is sampled before it is over. */
function isOpen({ stage, chores }: Progress): boolean {
  const harmless = chores.every(
    (chore) => chore.kind === 'evaluate' || (chore.kind === 'checkpoint' && chore.at === 'step'),
  );
  return stage?.kind === 'rl' && harmless;
}

/**
 * Starts sampling each RL step as soon as its weights exist, so that checkpoints, evaluations and, with staleness,
 * training go on meanwhile. Step k always samples the weights after step k − 1 − maxStaleness, however the times fall,
 * and rounds are still committed in order: a run stays a function of its seed.
 */
export class Pipeline {
  private readonly flights = new Map<number, Flight>();
  private readonly abandoned = new AbortController();
  private readonly signal: AbortSignal;

  constructor(private readonly run: Coordination) {
    this.signal = AbortSignal.any([run.parts.lease.signal, this.abandoned.signal]);
    setMaxListeners(0, this.signal);
  }

  async fill(): Promise<void> {
    const { progress, parts } = this.run;
    const { spec } = parts.runtime;
    const { stage } = progress;
    if (!stage || !isOpen(progress)) return;
    await parts.trainer.remember(progress);
    const first = progress.steps.rl - progress.stageStep;
    const { maxStaleness } = spec.training;
    let ahead = progress;
    while (ahead.stageStep < Math.min(stage.steps, progress.stageStep + 1 + maxStaleness)) {
      const step = ahead.steps.rl + 1;
      const round = ahead.round + ahead.chores.filter(({ kind }) => kind === 'evaluate').length;
      if (!this.flights.has(step)) {
        const weights = parts.trainer.weightsAfter(Math.max(first, step - 1 - maxStaleness));
        this.flights.set(step, this.start(stage, step, { round, weights }));
      }
      ahead = { ...afterStep(spec, ahead, stage), round: round + 1 };
    }
  }

  private start(stage: Stage, step: number, place: Pick<Place, 'round' | 'weights'>): Flight {
    const { run, signal } = this;
    const before = this.flights.get(step - 1)?.played ?? run.progress;
    const view = { config: run.parts.runtime.spec.config, state: run.state, stage, step };
    return new Flight(
      place.weights,
      async (hooks) => {
        // A schedule may draw more data, so a step's cursors are known only once the step before it is sampled.
        const { cursors } = await before;
        return playPlanned(run, { ...place, ...hooks, cursors, signal }, 'rl', view);
      },
      run.report,
    );
  }

  take(step: number): Flight {
    const flight = this.flights.get(step);
    if (!flight) throw new Error(`Step ${step} was never started.`);
    this.flights.delete(step);
    flight.awaited = true;
    return flight;
  }

  /** Waits for the steps that sample older weights than the present ones, which a checkpoint cannot bring back. */
  async landStale(): Promise<void> {
    const { progress, parts } = this.run;
    const last = progress.steps.rl + parts.runtime.spec.training.maxStaleness;
    for (const [step, flight] of this.flights) {
      // Too many failures pause the run when it comes to that step, where the user can accept them.
      if (step <= last) await flight.played.catch((error) => error instanceof TooManyFailures || Promise.reject(error));
    }
  }

  /** Stops all sampling ahead. */
  async abandon(): Promise<void> {
    this.abandoned.abort();
    await Promise.allSettled([...this.flights.values()].map(({ played }) => played));
    this.flights.clear();
  }
}
