// The whole recipe as a list of stages. What is listed after a stage may depend on what that stage produced.
import { range } from '@sparring/core';
import type { MasksearchConfig } from './config';
import { type Check, type Counts, type MaskStage, type MaskState, tallyOf, total } from './state';

type Stages<Result = void> = Generator<MaskStage, Result>;
interface Recipe {
  config: MasksearchConfig;
  state: MaskState;
}
/** A dataset, and how many rows it has of each number of masks. */
interface Pool {
  name: string;
  counts: Counts;
}

const ITEMS = 'RAMP items';

/** The numbers of kept trajectories at which a teacher takes over. */
export function thresholdsOf({ pretrain, teacherThresholds, rampTrajectories }: MasksearchConfig): number[] {
  const reached = [...new Set(teacherThresholds)].filter((threshold) => threshold < rampTrajectories);
  return pretrain === 'sft' ? reached.sort((a, b) => a - b) : [];
}

/** Whether the best check so far lies `patience` steps back. */
export function hasStalled(checks: readonly Check[], patience: number): boolean {
  const scored = checks.filter(({ score }) => score !== null);
  const best = scored.find(({ score }) => score === Math.max(...scored.map((each) => each.score ?? 0)));
  return best !== undefined && (scored.at(-1)?.after ?? 0) - best.after >= patience;
}

const evaluation = (name: string): MaskStage => ({ kind: 'evaluate', name, steps: 0 });

function building({ config }: Recipe, name: string, rows: number, outputKind: 'tasks' | 'conversations') {
  return { kind: 'build' as const, name, steps: Math.ceil(rows / config.buildBatch), output: name, outputKind };
}

function* check({ config }: Recipe, from: string, phase: string, after: number): Stages {
  if (config.devItems === 0) return;
  const job = { kind: 'check' as const, from, phase, after };
  yield {
    kind: 'build',
    name: `${phase}: check after ${after}`,
    steps: 1,
    output: `${from}, held out`,
    outputKind: 'tasks',
    job,
  };
}

function sft({ config }: Recipe, name: string, role: string, pool: Pool, on: 'ramp' | 'qa'): MaskStage {
  const rows = total(pool.counts);
  const batchSize = Math.min(rows, config[`${on}SftBatch`]);
  const steps = Math.ceil((config.sftEpochs * rows) / batchSize);
  return { kind: 'sft', name, role, data: pool.name, steps, batchSize, learningRate: config[`${on}SftLearningRate`] };
}

/** RL in stretches, with a check after each. */
function* rl(recipe: Recipe, phase: string, from: string, dev: string, steps: number): Stages {
  const { config, state } = recipe;
  const stretch = config.devItems > 0 ? config.checkEvery : steps;
  // Evaluations of an SFT stage are filed under SFT steps, which must not mix with RL steps.
  const evaluate = config.posttrain === 'rl' && 'periodic';
  for (let before = 0; before < steps; before += stretch) {
    const checks = state.checks.filter((each) => each.phase === phase && each.after <= before);
    if (hasStalled(checks, config.patience)) return;
    const after = Math.min(steps, before + stretch);
    const name = steps > stretch ? `${phase}: steps ${before + 1} to ${after}` : phase;
    yield { kind: 'rl', name, steps: after - before, evaluate, job: { kind: 'train', from, dev } };
    yield* check(recipe, dev, phase, after);
  }
}

/** The seed team, then a teacher that is fine-tuned on all that is kept each time a threshold is reached. */
function* distil(recipe: Recipe, label: string, from: string, goals: readonly number[]): Stages<Pool> {
  let pool: Pool = { name: '', counts: {} };
  for (const [round, goal] of goals.entries()) {
    if (round > 0) yield sft(recipe, `teacher ${round}: SFT`, 'teacher', pool, 'ramp');
    const name = `${label}, ${round === 0 ? 'seed' : `with teacher ${round}`}`;
    const count = goal - total(pool.counts);
    const job = { kind: 'write' as const, from, count, round, ...(round > 0 && { earlier: pool.name }) };
    yield { ...building(recipe, name, count, 'conversations'), job };
    const counts = { ...pool.counts };
    for (const [masks, kept] of Object.entries(tallyOf(recipe.state, name)?.kept ?? {}))
      counts[masks] = (counts[masks] ?? 0) + kept;
    pool = { name, counts };
  }
  return pool;
}

function* pretraining(recipe: Recipe): Stages {
  const { config, state } = recipe;
  const bySft = config.pretrain === 'sft';
  yield { ...building(recipe, ITEMS, config.paragraphs, 'tasks'), job: { kind: 'items' } };
  if (!bySft && config.posttrain === 'rl') yield evaluation('evaluation before RAMP');
  const pool = bySft
    ? yield* distil(recipe, 'RAMP trajectories', ITEMS, [...thresholdsOf(config), config.rampTrajectories])
    : { name: ITEMS, counts: tallyOf(state, ITEMS)?.kept ?? {} };

  const levels = config.order === 'mixed' ? [0] : range(config.maxMasks + 1).filter((masks) => pool.counts[masks]);
  const shares = levels.map((_, i) => Math.ceil((config.rampSteps - i) / levels.length));
  for (const [i, masks] of levels.entries()) {
    const suffix = masks === 0 ? '' : `, ${masks} ${masks === 1 ? 'mask' : 'masks'}`;
    const own = masks === 0 ? pool : { name: pool.name + suffix, counts: { [masks]: pool.counts[masks] ?? 0 } };
    if (masks > 0) {
      const job = { kind: 'split' as const, from: pool.name, masks };
      yield { ...building(recipe, own.name, total(pool.counts), bySft ? 'conversations' : 'tasks'), job };
    }
    const phase = `RAMP ${bySft ? 'SFT' : 'RL'}${suffix}`;
    if (!bySft) yield* rl(recipe, phase, own.name, ITEMS, shares[i] ?? 0);
    else {
      const stage = sft(recipe, phase, 'policy', own, 'ramp');
      yield stage;
      yield* check(recipe, ITEMS, phase, stage.steps);
    }
  }
}

/** Stages after the one in play are listed by what is known so far. `steps` are those of RL on questions. */
export function* stagesOf(recipe: Recipe, steps: number): Stages {
  const { config } = recipe;
  if (config.mode !== 'agent') return yield evaluation('evaluation');
  if (config.pretrain !== 'none') yield* pretraining(recipe);
  if (config.posttrain === 'sft') {
    const pool = yield* distil(recipe, 'question trajectories', 'train', [config.qaTrajectories]);
    return yield { ...sft(recipe, 'question SFT', 'policy', pool, 'qa'), evaluate: true };
  }
  yield evaluation('evaluation before questions');
  yield* rl(recipe, 'question RL', 'train', 'train', steps);
  yield evaluation('final evaluation');
}

export function nextStage(recipe: Recipe, finished: number, steps: number): MaskStage | null {
  let place = 0;
  for (const stage of stagesOf(recipe, steps)) if (place++ === finished) return stage;
  return null;
}
