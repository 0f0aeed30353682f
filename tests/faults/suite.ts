import { setTimeout as sleep } from 'node:timers/promises';
import { createRng, messageOf, type Rng, range, withChanges } from '@sparring/core';
import type { Fault as Answer } from '@sparring/models/scripted';
import { fingerprint, sumsSpec } from '../support/sums';
import { FAULT_NAMES, FAULTS, type FaultName } from './faults';
import { type Lab, type LabOptions, startLab } from './lab';
import { problemsOf, type Twin } from './verdict';

/** Without `at`, the seed chooses the call at which it strikes. */
export interface PlannedFault {
  name: FaultName;
  at?: string;
}

export interface SuiteOptions extends LabOptions {
  seed: number;
  faults: readonly PlannedFault[];
  /** Spec settings by dotted path, for every run and its twin. */
  settings?: Record<string, unknown>;
  /** Once aborted no more faults are injected, and the runs so far are judged. */
  signal?: AbortSignal;
  report?(line: string): void;
}

export interface SuiteResult {
  injected: number;
  runs: number;
  episodes: number;
  steps: number;
  /** Optimiser steps that the trainer took beyond those: replayed after a restore, or lost with a model. */
  repeatedSteps: number;
  problems: string[];
}

/** Every kind once in a shuffled order, again and again. */
export function planFaults(seed: number, count: number): PlannedFault[] {
  const rounds = range(Math.ceil(count / FAULT_NAMES.length));
  return rounds
    .flatMap((round) => createRng(seed, 'plan', round).shuffle(FAULT_NAMES))
    .slice(0, count)
    .map((name) => ({ name }));
}

const VARIANTS = [{}, { seed: 8, 'training.loss.kl': 0.1, 'training.minibatchSize': 8 }];

/** Keeps one run going at a time, so that it is clear whose coordinator a fault strikes. */
class Runs {
  readonly launched: { id: string; variant: number }[] = [];
  launching = false;

  constructor(
    private readonly lab: Lab,
    private readonly specs: unknown[],
  ) {}

  get current(): string {
    return this.launched.at(-1)?.id ?? '';
  }

  async isOver(): Promise<boolean> {
    return !this.current || (await this.lab.standing(this.current)).over;
  }

  async launch(): Promise<void> {
    const variant = this.launched.length % this.specs.length;
    // No fault strikes until the reply has come, so none is aimed at the run before.
    this.launching = true;
    const { id } = await this.lab.api.runs.launch.mutate({ spec: this.specs[variant] });
    this.launched.push({ id, variant });
    this.launching = false;
  }

  ended = () => this.lab.until(() => this.isOver(), `run ${this.current} to end`);
}

/** Strikes at the `nth` call of a route from now on, and returns where that was. */
async function inject(lab: Lab, runs: Runs, fault: PlannedFault, rng: Rng): Promise<string> {
  const { at, strike } = FAULTS[fault.name];
  const route = fault.at ?? rng.pick(at);
  const nth = 1 + rng.int(route === 'asample' || route === 'retrieve_future' ? 6 : 1);
  let [seen, answers] = [0, [] as Answer[]];
  let struck: Promise<unknown> | undefined;
  const answer = (given: Answer, times: number) => {
    answers = range(times).map(() => given);
  };
  lab.platform.server.options.intercept = (call) => {
    if (call.route !== route) return undefined;
    if (!runs.launching && ++seen === nth) {
      struck = (async () => strike({ lab, runId: runs.current, rng, answer }))();
      struck.catch(() => {});
    }
    return answers.pop();
  };
  const hasStruck = async () => {
    // The fault may take Postgres or the web server away in the middle of this.
    const keepGoing = async () => (await runs.isOver()) && !struck && runs.launch();
    await keepGoing().catch((error) => struck ?? Promise.reject(error));
    return struck !== undefined;
  };
  await lab.until(hasStruck, `a call of ${route}`);
  await struck;
  await lab.until(async () => answers.length === 0 || (await runs.isOver()), 'the answers to be given');
  await lab.ready();
  return `${route} ${nth}`;
}

async function disturb(lab: Lab, { seed, faults, settings = {}, signal, report }: SuiteOptions): Promise<SuiteResult> {
  const { platform } = lab;
  const base = withChanges(await sumsSpec(platform), {
    'config.grader': 'exact',
    'evaluation.every': undefined,
    'checkpoints.every': 2,
  });
  const specs = VARIANTS.map((variant) => withChanges(withChanges(base, variant), settings));
  await lab.ready();
  const twins: Twin[] = [];
  for (const spec of specs) {
    const id = await platform.launch(spec as Record<string, unknown>);
    await lab.until(async () => (await lab.standing(id)).over, 'an undisturbed run to end');
    const { status, message } = await lab.standing(id);
    if (status !== 'completed' && status !== 'stopped') throw new Error(`An undisturbed run is ${status}: ${message}`);
    twins.push(await fingerprint(platform, id));
  }
  const stepsBefore = platform.server.updates.length;

  const runs = new Runs(lab, specs);
  const problems: string[] = [];
  let injected = 0;
  try {
    for (const fault of faults) {
      if (signal?.aborted) break;
      const where = await inject(lab, runs, fault, createRng(seed, 'fault', injected));
      injected++;
      report?.(`${injected}/${faults.length} ${fault.name} at ${where}, run ${runs.current}`);
    }
    await runs.ended();
    // Time for a deposed coordinator to do its harm.
    await sleep(500);
    await runs.ended();
  } catch (error) {
    problems.push(`After ${injected} faults: ${messageOf(error)}`);
  }
  let [episodes, steps] = [0, 0];
  for (const { id, variant } of runs.launched) {
    const twin = twins[variant] as Twin;
    problems.push(...(await problemsOf(platform, id, twin)).map((problem) => `Run ${id}: ${problem}.`));
    episodes += twin.episodes.length + twin.evaluations.length;
    steps += twin.updates.length;
  }
  problems.push(...lab.crashed().map((pid) => `Process ${pid} ended by itself.`));
  const repeatedSteps = platform.server.updates.length - stepsBefore - steps;
  return { injected, runs: runs.launched.length, episodes, steps, repeatedSteps, problems };
}

/** Injects the faults one after another into runs on real processes, and compares each run with its undisturbed twin. */
export async function runSuite(options: SuiteOptions): Promise<SuiteResult> {
  const lab = await startLab(options);
  return disturb(lab, options).finally(() => lab.stop());
}
