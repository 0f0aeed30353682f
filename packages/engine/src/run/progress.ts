import type { Method, Spec, Stage } from '@sparring/core';
import type { Cursors } from '../data/sources';
import type { Weights } from '../models/weights';

/** Work that is owed before the next step. Keeping it in a stored list makes each item survive a crash. */
export type DueTask =
  | { kind: 'checkpoint'; at: 'start' | 'step' | 'end' }
  | { kind: 'evaluate'; name: string; final: boolean }
  | { kind: 'finish' }
  | { kind: 'stop'; reason: string };

/** How far a run has come. It is committed with every round, and copied into every checkpoint. */
export interface Progress {
  /** The number of the next round. */
  round: number;
  done: Stage[];
  stage: Stage | null;
  stageStep: number;
  stageFirstRound: number;
  /** The tasks that are due, in order. The key is stored, so it keeps its name. */
  chores: DueTask[];
  /** Each kind of step has its own count, which runs on across stages. */
  steps: { rl: number; sft: number; build: number };
  cursors: Cursors;
  /** By model, the steps that have changed its weights. */
  versions: Record<string, number>;
  /** By model, its weights when the stage began: the KL reference, and what `initial` roles sample. */
  anchors: Record<string, Weights>;
  /** Dataset ids, by the name that a stage built them under. */
  built: Record<string, string>;
  /** Whether nothing has changed since the last checkpoint, and since the last evaluation. */
  checkpointed: boolean;
  evaluated: boolean;
  /** Recent seconds for a step, and for each evaluation. */
  pace: { step: number | null; evaluations: Record<string, number> };
}

export function firstProgress(): Progress {
  return {
    round: 0,
    done: [],
    stage: null,
    stageStep: 0,
    stageFirstRound: 0,
    chores: [],
    steps: { rl: 0, sft: 0, build: 0 },
    cursors: {},
    versions: {},
    anchors: {},
    built: {},
    checkpointed: false,
    evaluated: false,
    pace: { step: null, evaluations: {} },
  };
}

export function clockOf(stage: Stage): keyof Progress['steps'] {
  if (stage.kind === 'sft' || stage.kind === 'warm_start') return 'sft';
  return stage.kind === 'build' ? 'build' : 'rl';
}

const evaluates = (stage: Stage) => stage.evaluate ?? (stage.kind === 'rl' || stage.kind === 'evaluate');

/** The step that evaluations and checkpoints are filed under: RL steps, unless supervised training is what is being evaluated. */
export function mainStep({ stage, done, steps }: Progress): number {
  const current = stage ?? done.at(-1);
  return current?.kind === 'sft' && evaluates(current) ? steps.sft : steps.rl;
}

export function nextStage(method: Method, spec: Spec, done: Stage[], state: unknown): Stage | null {
  if (spec.warmStart.steps > 0 && done.length === 0)
    return { kind: 'warm_start', name: 'warm start', ...spec.warmStart };
  const own = done.filter((stage) => stage.kind !== 'warm_start');
  const { steps, batchSize, learningRate } = spec.training;
  if (steps === 0) return own.length === 0 ? { kind: 'evaluate', name: 'evaluation', steps } : null;
  const usual: Stage | null = own.length === 0 ? { kind: 'rl', name: 'training', steps } : null;
  const stage = method.nextStage ? method.nextStage({ config: spec.config, state, done: own, steps }) : usual;
  return (
    stage && { ...stage, batchSize: stage.batchSize ?? batchSize, learningRate: stage.learningRate ?? learningRate }
  );
}

function evaluations(spec: Spec, stage: Stage, final: boolean): DueTask[] {
  return evaluates(stage)
    ? Object.keys(spec.evaluation.datasets).map((name) => ({ kind: 'evaluate', name, final }))
    : [];
}

export function closingTasks(spec: Spec, stage: Stage, last: DueTask = { kind: 'finish' }): DueTask[] {
  const final = stage.evaluate !== 'periodic' || last.kind === 'stop';
  return [{ kind: 'checkpoint', at: 'end' }, ...(final ? evaluations(spec, stage, true) : []), last];
}

export function beginStage(spec: Spec, progress: Progress, stage: Stage): Progress {
  const opening: DueTask[] = [
    { kind: 'checkpoint', at: 'start' },
    ...(progress.evaluated || stage.evaluate === 'periodic' ? [] : evaluations(spec, stage, false)),
  ];
  const tasks = stage.steps === 0 ? closingTasks(spec, stage) : opening;
  return {
    ...progress,
    stage,
    stageStep: 0,
    stageFirstRound: progress.round,
    chores: tasks,
    pace: { ...progress.pace, step: null },
  };
}

export function afterStep(spec: Spec, progress: Progress, stage: Stage): Progress {
  const clock = clockOf(stage);
  const [step, stageStep] = [progress.steps[clock] + 1, progress.stageStep + 1];
  const due = (every?: number) => every !== undefined && step % every === 0;
  // A build step changes no weights, and its rows are gathered from the rounds of one run, so it is never forked midway.
  const checkpoint: DueTask[] =
    due(spec.checkpoints.every) && clock !== 'build' ? [{ kind: 'checkpoint', at: 'step' }] : [];
  const periodic = [...checkpoint, ...(due(spec.evaluation.every) ? evaluations(spec, stage, false) : [])];
  const owed = stage.evaluate === 'periodic' ? periodic.filter(({ kind }) => kind === 'evaluate') : [];
  return {
    ...progress,
    stageStep,
    steps: { ...progress.steps, [clock]: step },
    chores: stageStep >= stage.steps ? [...owed, ...closingTasks(spec, stage)] : periodic,
    checkpointed: false,
    evaluated: progress.evaluated && clock === 'build',
  };
}

/** For the current stage; null until it has taken a step. */
export function secondsLeft(spec: Spec, { stage, stageStep, chores: tasks, pace }: Progress): number | null {
  if (!stage || pace.step === null) return null;
  const steps = Math.max(0, stage.steps - stageStep);
  const passes = evaluates(stage) ? Math.ceil(steps / (spec.evaluation.every ?? Math.max(1, steps))) : 0;
  const owed = (name: string) => passes + tasks.filter((task) => task.kind === 'evaluate' && task.name === name).length;
  return Object.entries(pace.evaluations).reduce(
    (total, [name, seconds]) => total + owed(name) * seconds,
    steps * pace.step,
  );
}
