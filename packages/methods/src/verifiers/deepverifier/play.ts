import type { Context, Grade, GraderName, ScoredEpisode, Settings, Task } from '@sparring/core';
import {
  type Ask,
  checksText,
  fieldsOf,
  gradeResponse,
  INVESTIGATORS,
  type Investigation,
  investigate,
  quoted,
  type Research,
  research,
  stepRecord,
  type Written,
} from '@sparring/graders';
import { questionText } from '../../shared/answer-game';
import { askingBySampling } from '../../shared/asking';
import type { DeepVerifierConfig } from './config';
import { verifierOf } from './prompts';

export interface Round extends Research {
  id: string;
  /** Absent when nothing verified it. */
  investigation?: Investigation;
  advice?: string;
}

/** `unverified`: no score could be had. `failed`: the solver's tools were down. */
export type LoopStatus = 'accepted' | 'exhausted' | 'unverified' | 'failed';

export interface Loop<R extends Round = Round> {
  rounds: R[];
  status: LoopStatus;
}

export interface Players extends Settings<DeepVerifierConfig> {
  tool: Context['tool'];
  asking(temperature: number): Ask;
}

export interface LoopRequest {
  id: string;
  /** The loop is given no more of the task than this. */
  question: string;
  temperature: number;
  /** Plays every part, in place of each role's own model. */
  role?: string;
}

const INSTRUCTION = 'instructions?';

export function readAdvice(reply: Written, most: number): string | null {
  const fields = fieldsOf(reply, ['reflection', INSTRUCTION]).filter(({ value }) => value);
  const named = (wanted: string) => fields.filter(({ label }) => label === wanted);
  // Under one heading with no number, the instructions are the items of a list.
  const instructions = named(INSTRUCTION).flatMap(({ index, value }) =>
    index > 0 ? value : value.split(/^(?:\d+[.)]|[-*]) /m).flatMap((item) => item.trim() || []),
  );
  return [named('reflection')[0]?.value ?? [], instructions.slice(0, most)].flat().join('\n') || null;
}

export async function advise(
  players: Players,
  { question, role = 'judge' }: LoopRequest,
  round: Round,
): Promise<string> {
  const { maxInstructions: most, maxTokens, parseRetries } = players.config;
  const explanation = round.investigation?.ruling?.explanation ?? '';
  const content = players.prompt('feedback', {
    most,
    question: quoted(question),
    answer: quoted(round.answer ?? ''),
    checks: quoted(checksText(round.investigation?.checks ?? [])),
    explanation: quoted(explanation),
  });
  const result = await players.asking(0)({
    id: `${round.id}/verify/feedback`,
    parent: round.steps[0]?.event,
    role,
    messages: [{ role: 'user', content }],
    maxTokens,
    attempts: 1 + parseRetries,
    read: (reply) => readAdvice(reply, most),
  });
  return result.ok ? result.value : explanation;
}

/** One fresh attempt, which knows of the earlier ones only by their feedback, and its verification. */
export async function playRound(players: Players, request: LoopRequest, earlier: readonly Round[]): Promise<Round> {
  const { config, prompt, tool } = players;
  const { question, role } = request;
  const id = `${request.id}/round/${earlier.length}`;
  const settings = verifierOf(players);
  const feedback = (config.feedback === 'all' ? earlier : earlier.slice(-1))
    .map(({ answer, advice }) =>
      advice === undefined ? '' : prompt('retry', { answer: quoted(answer ?? ''), advice: quoted(advice) }),
    )
    .join('');
  const python = config.python ? '\n<python>code</python> runs it, and returns what it prints.' : '';
  const temperature = earlier.length === 0 ? request.temperature : (config.retryTemperature ?? request.temperature);
  const solved = await research(
    { ask: players.asking(temperature), tool, settings },
    {
      id: `${id}/solve`,
      role: role ?? 'solver',
      prompt: prompt('solve', { question, feedback, python }),
      turns: config.solverSteps,
      python: config.python,
      measured: true,
    },
  );
  if (solved.failure || !config.verify) return { id, ...solved };
  const claim = {
    id: `${id}/verify`,
    parent: solved.steps[0]?.event,
    question,
    answer: solved.answer ?? '',
    steps: solved.steps.map(stepRecord),
  };
  const roles = role ? { decomposer: role, checker: role, judge: role } : INVESTIGATORS;
  return { id, ...solved, investigation: await investigate({ ask: players.asking(0), tool, settings }, claim, roles) };
}

export const scoreOf = ({ investigation }: Pick<Round, 'investigation'>) => investigation?.ruling?.score ?? null;

export async function playLoop(players: Players, request: LoopRequest): Promise<Loop> {
  const { maxRounds, acceptThreshold, stopOnAccept, feedback } = players.config;
  const rounds: Round[] = [];
  for (;;) {
    const round = await playRound(players, request, rounds);
    rounds.push(round);
    const score = scoreOf(round);
    if (score === null) return { rounds, status: round.failure ? 'failed' : 'unverified' };
    const accepted = score >= acceptThreshold;
    if ((accepted && stopOnAccept) || rounds.length > maxRounds)
      return { rounds, status: accepted ? 'accepted' : 'exhausted' };
    if (!accepted && feedback !== 'none') round.advice = await advise(players, request, round);
  }
}

export interface LoopInput {
  task: Task;
  samples: number;
  temperature: number;
  maxTokens?: number;
  matcher: GraderName;
  finalPick: DeepVerifierConfig['finalPick'];
  role?: string;
}
export type GradedRound = Round & { grade: Grade };
export type LoopEpisode = ScoredEpisode<LoopInput, Loop<GradedRound>[]>;

export function playersOf(ctx: Context<DeepVerifierConfig>, { maxTokens }: LoopInput): Players {
  const limitSetting = maxTokens === undefined ? 'config.maxTokens' : "the evaluation's maxTokens";
  return {
    config: { ...ctx.config, maxTokens: maxTokens ?? ctx.config.maxTokens },
    prompt: ctx.prompt,
    tool: ctx.tool,
    asking: (temperature) => askingBySampling(ctx, temperature, limitSetting),
  };
}

/** The gold is first looked at here, when the loop is over. */
export async function graded(
  ctx: Context,
  { task, matcher: grader }: LoopInput,
  loop: Loop,
): Promise<Loop<GradedRound>> {
  const rounds = loop.rounds.map(async (round): Promise<GradedRound> => {
    const { id, answer, failure, steps, truncated } = round;
    if (failure)
      return {
        ...round,
        grade: { status: failure.status, score: null, correct: null, extracted: null, reason: failure.error },
      };
    const response = answer ? `<answer>${answer}</answer>` : '';
    return {
      ...round,
      grade: await gradeResponse(ctx, {
        id: `${id}/grade`,
        parent: steps[0]?.event,
        grader,
        task,
        response,
        truncated,
      }),
    };
  });
  return { ...loop, rounds: await Promise.all(rounds) };
}

export async function playVerification(
  ctx: Context<DeepVerifierConfig>,
  input: LoopInput,
): Promise<Loop<GradedRound>[]> {
  const players = playersOf(ctx, input);
  const request = { id: 'sample/0', question: questionText(input.task), temperature: input.temperature };
  const round = await playRound(players, request, []);
  const score = scoreOf(round);
  const rejected = score !== null && score < ctx.config.acceptThreshold;
  if (rejected) round.advice = await advise(players, request, round);
  return [
    await graded(ctx, input, { rounds: [round], status: rejected ? 'exhausted' : score ? 'accepted' : 'unverified' }),
  ];
}
