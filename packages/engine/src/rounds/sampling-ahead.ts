import { setMaxListeners } from 'node:events';
import type { ScoredEpisode, Stage, StepView } from '@sparring/core';
import { afterStep, type Progress } from '../run/progress';
import type { Coordination } from './coordination';
import { TooManyFailures } from './failures';
import type { PlayedRound, RoundScope } from './round';

type SampleStep = (run: Coordination, scope: RoundScope, view: StepView<unknown, unknown>) => Promise<PlayedRound>;

/** The sampling of one RL step, which may still be under way. */
export class StepSampling {
  readonly played: Promise<PlayedRound>;
  private readonly arrived: ScoredEpisode[] = [];
  private wake = () => {};
  private ended = false;
  /** Only the step that the coordinator waits for reports its progress. */
  awaited = false;

  constructor(
    readonly weights: RoundScope['weights'],
    play: (hooks: Pick<RoundScope, 'report' | 'onPlayed'>) => Promise<PlayedRound>,
    report: RoundScope['report'],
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
        this.ended = true;
        this.wake();
      });
  }

  /** Episodes as they finish. Those that arrive while a batch is being used make up the next. */
  async *batches(): AsyncIterable<ScoredEpisode[]> {
    while (!this.ended || this.arrived.length > 0) {
      if (this.arrived.length > 0) yield this.arrived.splice(0);
      else
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
    }
  }
}

/** The start of a stage sets the KL reference and may load the models anew, so nothing is sampled before it is over. */
function maySample({ stage, chores: tasks }: Progress): boolean {
  const harmless = tasks.every(
    (task) => task.kind === 'evaluate' || (task.kind === 'checkpoint' && task.at === 'step'),
  );
  return stage?.kind === 'rl' && harmless;
}

/**
 * Starts sampling each RL step as soon as its weights exist, so that checkpoints, evaluations and, with staleness,
 * training go on meanwhile. Step k always samples the weights after step k − 1 − maxStaleness, however the times fall,
 * and rounds are still committed in order: a run stays a function of its seed.
 */
export class SamplingAhead {
  private readonly started = new Map<number, StepSampling>();
  private readonly abandoned = new AbortController();
  private readonly signal: AbortSignal;

  constructor(
    private readonly run: Coordination,
    private readonly sample: SampleStep,
  ) {
    this.signal = AbortSignal.any([run.parts.lease.signal, this.abandoned.signal]);
    setMaxListeners(0, this.signal);
  }

  /** Snapshots the present weights, and starts every step that may sample them or older ones. It waits for none. */
  async startSampling(): Promise<void> {
    const { progress, parts } = this.run;
    const { spec } = parts.runtime;
    const { stage } = progress;
    if (!stage || !maySample(progress)) return;
    await parts.trainer.keepWeights(progress);
    const first = progress.steps.rl - progress.stageStep;
    const { maxStaleness } = spec.training;
    let future = progress;
    while (future.stageStep < Math.min(stage.steps, progress.stageStep + 1 + maxStaleness)) {
      const step = future.steps.rl + 1;
      const round = future.round + future.chores.filter(({ kind }) => kind === 'evaluate').length;
      if (!this.started.has(step)) {
        const weights = parts.trainer.weightsAfter(Math.max(first, step - 1 - maxStaleness));
        this.started.set(step, this.start(stage, step, { round, weights }));
      }
      future = { ...afterStep(spec, future, stage), round: round + 1 };
    }
  }

  private start(stage: Stage, step: number, scope: Pick<RoundScope, 'round' | 'weights'>): StepSampling {
    const { run, signal } = this;
    const before = this.started.get(step - 1)?.played ?? run.progress;
    const view = { config: run.parts.runtime.spec.config, state: run.state, stage, step };
    return new StepSampling(
      scope.weights,
      async (hooks) => {
        // A schedule may draw more data, so a step's cursors are known only once the step before it is sampled.
        const { cursors } = await before;
        return this.sample(run, { ...scope, ...hooks, cursors, signal }, view);
      },
      run.report,
    );
  }

  /** Hands over a step that was started, to be trained on. */
  take(step: number): StepSampling {
    const sampling = this.started.get(step);
    if (!sampling) throw new Error(`Step ${step} was never started.`);
    this.started.delete(step);
    sampling.awaited = true;
    return sampling;
  }

  /** Waits for the steps that sample older weights than the present ones, which a checkpoint cannot bring back. */
  async awaitStaleSteps(): Promise<void> {
    const { progress, parts } = this.run;
    const last = progress.steps.rl + parts.runtime.spec.training.maxStaleness;
    for (const [step, sampling] of this.started) {
      // Too many failures pause the run when it comes to that step, where the user can accept them.
      if (step <= last)
        await sampling.played.catch((error) => error instanceof TooManyFailures || Promise.reject(error));
    }
  }

  /** Stops all sampling ahead. */
  async abandon(): Promise<void> {
    this.abandoned.abort();
    await Promise.allSettled([...this.started.values()].map(({ played }) => played));
    this.started.clear();
  }
}
