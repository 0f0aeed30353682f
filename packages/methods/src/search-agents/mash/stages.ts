import type { Planning, Problem, Row, ScoredEpisode, Stage, StepView, Task } from '@sparring/core';
import { answerProblems } from '../../shared/answer-game';
import { buildStage, drawOnce } from '../../shared/building';
import { isAfh, type MashConfig, writes } from './config';
import type { MashInput } from './play';
import { afhRows, knownIn, knownOf, PROBED, probedIn } from './probe';
import type { MashState } from './state';
import { mostSearches, type WriterInput, writtenIn, writtenRow } from './writer';

const [WRITTEN, TARGETS] = ['written', 'targets'];
const WARMUP_SHARE = 0.05;

function sftStage(data: string, steps: number, batchSize: number, { sftLearningRate }: MashConfig): Stage {
  const schedule = { schedule: 'linear' as const, warmupSteps: Math.round(steps * WARMUP_SHARE) };
  return { kind: 'sft', name: 'sft', role: 'policy', data, steps, batchSize, learningRate: sftLearningRate, schedule };
}

function trainingStages(config: MashConfig, { tally }: MashState, steps: number): Stage[] {
  if (config.approach === 'prompting') return [{ kind: 'evaluate', name: 'evaluation', steps: 0 }];
  if (isAfh(config)) {
    const rows = config.afhBatchSize * (config.approach === 'afh_multisample' ? config.probeSamples : 1);
    // Planning does not see the spec's steps, so the stage carries the number of questions as its batch size.
    const build = {
      ...buildStage(TARGETS, 'conversations', steps * config.afhBatchSize),
      batchSize: steps * config.afhBatchSize,
    };
    return [build, { ...sftStage(TARGETS, steps, rows, config), evaluate: true }];
  }
  const rl: Stage = { kind: 'rl', name: 'training', steps };
  if (!writes(config)) return [rl];
  const examples = (tally.written ?? 0) * config.sftEpochs;
  const batchSize = Math.min(config.sftBatchSize, examples);
  const sft = sftStage(WRITTEN, Math.ceil(examples / config.sftBatchSize), batchSize, config);
  return [buildStage(WRITTEN, 'conversations', config.writerQuestions), sft, rl];
}

/** The probe comes first, while the policy is still untrained. */
export function stagesOf(config: MashConfig, state: MashState, steps: number): Stage[] {
  const probe = config.probeQuestions > 0 ? [buildStage(PROBED, 'tasks', config.probeQuestions)] : [];
  return [...probe, ...trainingStages(config, state, steps)];
}

export function withKnown(problems: Problem<MashInput>[], state: MashState): Problem<MashInput>[] {
  return problems.map((problem) => ({
    ...problem,
    input: { ...problem.input, known: knownOf(problem.input.task, state) },
  }));
}

export async function plan(planning: Planning<MashConfig, MashState>): Promise<Problem[]> {
  const { config, state, stage, data, batchSize, rng } = planning;
  const once = (name: string, rows: number) => drawOnce<Task>({ data, stage, state: state.tally }, name, rows);
  const probing = { samples: config.probeSamples, temperature: 1 };
  if (stage.name === PROBED) return answerProblems(await once('probe', config.probeQuestions), probing, 'probe');
  if (stage.name === TARGETS) return answerProblems(await once('train', batchSize), probing, 'probe');
  if (stage.name === WRITTEN) {
    return (await once('train', config.writerQuestions)).map(({ key, row: task }) => {
      const input: WriterInput = { task, searches: rng.int(mostSearches(config) + 1) };
      return { game: 'write', key, title: task.question, input };
    });
  }
  const settings = { samples: config.groupSize, temperature: config.temperature };
  return withKnown(answerProblems(await data('train').draw(batchSize), settings, 'rollout'), state);
}

export function emit(episodes: ScoredEpisode[], { config, stage }: StepView<MashConfig, MashState>): Row[] {
  if (stage.name === WRITTEN)
    return writtenIn(episodes).flatMap(({ problem, outcome }) => writtenRow(problem.input, outcome));
  return probedIn(episodes).flatMap(({ problem, outcome }): Row[] => {
    const [{ task }, known] = [problem.input, knownIn(outcome)];
    if (stage.name === TARGETS) return afhRows(task, outcome, config);
    return known === null ? [] : [{ ...task, meta: { ...task.meta, known } }];
  });
}
