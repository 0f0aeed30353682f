import {
  type Context,
  type Conversation,
  type Episode,
  type Game,
  type Generation,
  type Grade,
  type GraderName,
  generationsOf,
  groupBy,
  type Message,
  type Metrics,
  range,
  replyOf,
  rewardFromGrade,
  type ScoredEpisode,
  share,
  sum,
  type Task,
} from '@sparring/core';
import { gradeResponse } from '@sparring/graders';
import { taggedText, turnOf } from '../../shared/search/turn';
import { questionText } from '../../shared/answer-game';
import { askingBySampling, metricsUnder } from '../../shared/asking';
import type { Tally } from '../../shared/building';
import type { DeepVerifierConfig } from './config';
import { advise, type Loop, type Players, playLoop, playRound, type Round, scoreOf } from './play';
import { heldAfter, isWhole, type Mark, rejectionMetrics, roundMetrics } from './metrics';
import { loopPanels } from './panels';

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
type Played = Game<DeepVerifierConfig, Tally, LoopInput, Loop<GradedRound>[]>;

function playersOf(ctx: Context<DeepVerifierConfig>, { maxTokens }: LoopInput): Players {
  const limitSetting = maxTokens === undefined ? 'config.maxTokens' : "the evaluation's maxTokens";
  return {
    config: { ...ctx.config, maxTokens: maxTokens ?? ctx.config.maxTokens },
    prompt: ctx.prompt,
    tool: ctx.tool,
    asking: (temperature) => askingBySampling(ctx, temperature, limitSetting),
  };
}

/** The gold is first looked at here, when the loop is over. */
async function graded(ctx: Context, { task, matcher: grader }: LoopInput, loop: Loop): Promise<Loop<GradedRound>> {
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

const callsUnder = (episode: Pick<Episode, 'events'>, prefix: string) =>
  generationsOf(episode).filter(({ id }) => id.startsWith(`${prefix}/`));

export function marksOf(episode: Pick<Episode, 'events'>, { rounds }: Loop<GradedRound>): Mark[] {
  return rounds.map((round) => ({
    right: round.grade.correct,
    score: scoreOf(round),
    tokens: sum(callsUnder(episode, round.id).map(({ usage }) => usage.prompt + usage.sampled)),
  }));
}

function verifierMetrics(episodes: LoopEpisode[], config: DeepVerifierConfig): Metrics {
  const loops = episodes.flatMap(({ outcome }) => outcome);
  const found = loops.flatMap(({ rounds }) => rounds.flatMap(({ investigation }) => investigation ?? []));
  const flags = groupBy(
    found.flatMap((each) => each.flags),
    (flag) => `flags/${flag.class}/${flag.label}`.toLowerCase().replace(/\s+/g, '_'),
  );
  return metricsUnder('verifier', {
    ...rejectionMetrics(
      episodes.flatMap((episode) => episode.outcome.flatMap((loop) => marksOf(episode, loop))),
      config,
    ),
    ...Object.fromEntries([...flags].map(([name, own]) => [name, own.length])),
    unreadable: share(found, ({ faults }) => faults.length > 0),
    inconclusive_checks: share(
      found.flatMap(({ checks }) => checks),
      ({ answer }) => answer === null,
    ),
    failed_checks: share(
      found.flatMap(({ checks }) => checks),
      ({ failure }) => failure !== undefined,
    ),
  });
}

export const loop: Played = {
  play(ctx, input) {
    const { task, temperature, role } = input;
    const loops = range(input.samples).map(async (i) =>
      graded(
        ctx,
        input,
        await playLoop(playersOf(ctx, input), { id: `sample/${i}`, question: questionText(task), temperature, role }),
      ),
    );
    return Promise.all(loops);
  },
  score: ({ problem, outcome }) =>
    outcome.flatMap(({ rounds }) =>
      rounds.flatMap(({ steps, grade }) =>
        steps.slice(-1).map(({ event }) => rewardFromGrade('correct', event, grade, problem.input.task.answers)),
      ),
    ),
  metrics(episodes, { config }) {
    const loops = episodes.flatMap(({ outcome }) => outcome);
    const endings = ['accepted', 'exhausted', 'unverified', 'failed'].map((name) => [
      `ended/${name}`,
      share(loops, ({ status }) => status === name),
    ]);
    const marks = episodes.flatMap((episode) => episode.outcome.map((each) => marksOf(episode, each)));
    return {
      ...roundMetrics(marks, config.verify ? config : { ...config, maxRounds: 0 }),
      ...verifierMetrics(episodes, config),
      ...Object.fromEntries(endings),
    };
  },
  results: (episode) =>
    episode.outcome.map((each) => {
      const marks = marksOf(episode, each);
      return isWhole(marks) ? Number(heldAfter(marks, marks.length, episode.problem.input)?.right) : null;
    }),
  panels: (episode, { config }) => loopPanels(episode, config),
};

/** One attempt and its verification, with feedback if it is rejected: the material of distillation. */
export const verification: Played = {
  async play(ctx, input) {
    const players = playersOf(ctx, input);
    const request = { id: 'sample/0', question: questionText(input.task), temperature: input.temperature };
    const round = await playRound(players, request, []);
    const score = scoreOf(round);
    const rejected = score !== null && score < ctx.config.acceptThreshold;
    if (rejected) round.advice = await advise(players, request, round);
    return [
      await graded(ctx, input, { rounds: [round], status: rejected ? 'exhausted' : score ? 'accepted' : 'unverified' }),
    ];
  },
  score: loop.score,
  metrics: (episodes, { config }) => verifierMetrics(episodes, config),
  panels: loop.panels,
};

const LOOK_UP = /\/(?:check\/\d+|direct)\/\d+$/;
const LOOK_UP_STOPS = ['</search>', '</read>', '</answer>'];

/** A call with its reply. A look-up's chat repeats its earlier turns without their thoughts, which are put back. */
function chatOf(call: Generation, calls: readonly Generation[]): Message[] {
  const messages = call.messages.map((message, i) => {
    const turn = calls.find(({ id }) => id === call.id.replace(/\d+$/, String((i + 1) / 2)));
    const thought = message.role === 'assistant' && turn && replyOf(turn).thought;
    return thought ? { ...message, content: `<think>${thought}</think>${message.content}` } : message;
  });
  const content = taggedText(turnOf(call, LOOK_UP.test(call.id) ? LOOK_UP_STOPS : []));
  return [...messages, { role: 'assistant', content }];
}

/**
 * The verifier's calls. One that a later call repeats or goes on from is left out, since that one holds it, and so is
 * one that was cut off.
 */
export function conversationsOf(episode: LoopEpisode): Conversation[] {
  const calls = callsUnder(episode, 'sample/0/round/0/verify');
  return calls
    .filter(
      ({ role, messages }, i) =>
        !calls.slice(i + 1).some((later) => later.role === role && later.messages[0]?.content === messages[0]?.content),
    )
    .filter((call) => !replyOf(call).truncated)
    .map((call) => ({
      messages: chatOf(call, calls),
      meta: { task: episode.problem.key, call: call.id.split('/verify/')[1] },
    }));
}
