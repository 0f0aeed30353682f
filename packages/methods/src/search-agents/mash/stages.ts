import {
  type Demonstration,
  episodesOf,
  type Planning,
  type Problem,
  type Rng,
  type Row,
  range,
  type ScoredEpisode,
  type Settings,
  type Stage,
  type StepView,
  type Task,
} from '@sparring/core';
import { demonstrationCase, demonstrationHits, demonstrationsOf, type SearchOutcome } from '../../shared/search';
import { answerProblems } from '../../shared/answer-game';
import { buildStage, drawOnce, stepsKey, tallied } from '../../shared/building';
import { hasTool, isAfh, type MashConfig, writes } from './config';
import { helpTag, helpText, oracleHits } from './help';
import { afhRows, knownIn, type ProbeOutcome } from './probe';
import { messagesOf } from './prompts';
import { fewestOf } from './rewards';
import { type MashInput, openingOf } from './play';
import { knownOf, type MashState, questionId } from './state';
import { keptRollout, mostSearches, type WriterInput, type WriterOutcome, writtenRow } from './writer';

const [PROBED, WRITTEN, TARGETS] = ['probed', 'written', 'targets'];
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

const probedIn = (episodes: ScoredEpisode[]) => episodesOf<MashInput, ProbeOutcome>(episodes, 'probe');
const writtenIn = (episodes: ScoredEpisode[]) => episodesOf<WriterInput, WriterOutcome>(episodes, 'write');

/** A table by question, with the figures that these episodes give. */
function noted<E extends ScoredEpisode<MashInput>>(
  table: Record<string, number>,
  episodes: E[],
  figureOf: (episode: E) => number | null | undefined,
): Record<string, number> {
  const next = { ...table };
  for (const episode of episodes) {
    const [id, figure] = [questionId(episode.problem.input.task), figureOf(episode)];
    // A small dataset can put one question into a step twice.
    if (typeof figure === 'number') next[id] = Math.min(figure, next[id] ?? Infinity);
  }
  return next;
}

export function advance(episodes: ScoredEpisode[], view: StepView<MashConfig, MashState>): MashState {
  const { config, state, stage } = view;
  if (stage.kind === 'rl') {
    const groups = config.minScope === 'history' ? episodesOf<MashInput, SearchOutcome>(episodes, 'rollout') : [];
    return { ...state, fewest: noted(state.fewest, groups, (group) => fewestOf(group, view)?.n) };
  }
  const counts = writtenIn(episodes).flatMap(({ problem, outcome }) => {
    const kept = keptRollout(outcome);
    return kept ? ['written', `searches/${problem.input.searches}`, ...(kept.grade?.correct ? ['right'] : [])] : [];
  });
  const known = noted(state.known, stage.name === PROBED ? probedIn(episodes) : [], ({ outcome }) => knownIn(outcome));
  return { ...state, known, tally: tallied(state.tally, [stepsKey(stage), ...counts]) };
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

/** The tags alone, on made-up people. */
export function demonstrations(request: Settings<MashConfig> & { count: number; rng: Rng }): Demonstration[] {
  const { config, count, rng } = request;
  const [tag, oracle] = [helpTag(config), config.helpSource === 'oracle'];
  return range(count).flatMap((index) => {
    const { task, answer, hops: all } = demonstrationCase(index, rng);
    const hops = hasTool(config) ? all.slice(0, oracle ? 1 : undefined) : [];
    const refuses = !hasTool(config) && config.approach !== 'no_search' && index % 2 === 0;
    const thought = openingOf(config) ? '' : '<think>So.</think>';
    return demonstrationsOf(
      { role: 'policy', messages: messagesOf(request, task) },
      [
        ...hops.map(({ query }) => `${thought}<${tag}>${query}</${tag}>`),
        `${thought}<answer>${refuses ? config.refusals[0] : answer}</answer>`,
      ],
      hops.map(({ passage }) =>
        helpText(oracle ? oracleHits(task) : demonstrationHits(passage, config.topK, rng), config),
      ),
    );
  });
}
