import {
  clamp,
  type Episode,
  type EventBase,
  type Generation,
  replyOf,
  type ScoredEpisode,
  type Status,
  share,
} from '@sparring/core';
import { unreadStatus } from '../../shared/cut-off';
import { extractAnswer } from './parse';
import { type Draw, isFullScore, Outage, runEach, type Scored, type Step, scoredSchema, type Tooling } from './program';

export interface Answer {
  generation: string;
  extracted: string | null;
  status: Status;
  /** From 0 to 1; null after an outage. */
  score: number | null;
  error?: string;
}

function judged({ value, error }: Step<Scored>): Pick<Answer, 'status' | 'score' | 'error'> {
  if (!value) return { status: 'crashed', score: 0, error };
  if (!value.parsed) return { status: 'unparseable', score: 0 };
  return isFullScore(value.score) ? { status: 'ok', score: 1 } : { status: 'wrong', score: clamp(value.score, 0, 1) };
}

/** Scores responses to instances of one environment, all in one process. Equal answers are scored once. */
export async function scoreAnswers(
  ctx: Tooling,
  event: EventBase,
  source: string,
  responses: { draw: Draw & { reference: string }; generation: Generation }[],
): Promise<Answer[]> {
  const read = responses.map(({ draw: { seed, difficulty, reference }, generation }) => {
    const response = extractAnswer(generation, ctx.config.style, reference);
    return { generation, job: response === null ? null : { seed, difficulty, response } };
  });
  const jobs = new Map(read.flatMap(({ job }) => (job ? [[JSON.stringify(job), job] as const] : [])));
  const keys = [...jobs.keys()];
  const steps = await runEach(ctx, event, source, [...jobs.values()], scoredSchema).catch((error) => {
    if (error instanceof Outage) return error;
    throw error;
  });
  return read.map(({ generation, job }) => {
    const base = { generation: generation.id, extracted: job?.response ?? null };
    if (steps instanceof Outage) return { ...base, status: 'tool_failed', score: null, error: steps.message };
    const step = steps[keys.indexOf(JSON.stringify(job))];
    return {
      ...base,
      ...(step ? judged(step) : { status: unreadStatus(replyOf(generation).truncated), score: 0 }),
    };
  });
}

/** A pass is a full score. Null if nothing was scored. */
export function passRateOf(answers: readonly Answer[]): number | null {
  return share(
    answers.filter(({ score }) => score !== null),
    ({ score }) => score === 1,
  );
}

/** All of a step's draws from one environment, so that two processes serve them. Each draw is one group. */
export interface SolverInput {
  environment: string;
  draws: Draw[];
}
export interface SolverOutcome {
  groups: (Draw & { prompt: string; reference: string; answers: Answer[] })[];
  /** Draws for which the environment made no sound instance. */
  broken: (Draw & { error: string })[];
}
export type SolverEpisode = ScoredEpisode<SolverInput, SolverOutcome>;

export const answersOf = ({ outcome }: Episode<SolverInput, SolverOutcome>) =>
  outcome.groups.flatMap(({ answers }) => answers);

export function crashesOf(episode: SolverEpisode): number {
  return episode.outcome.broken.length + answersOf(episode).filter(({ status }) => status === 'crashed').length;
}
