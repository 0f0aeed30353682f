// What the untrained model knows. MASH only measures with it; the AFH baselines train on it.
import {
  type Conversation,
  episodesOf,
  type Game,
  type Message,
  range,
  replyOf,
  type ScoredEpisode,
  share,
  type Task,
} from '@sparring/core';
import { type AnswerOutcome, answerGame, answerRewards, questionText } from '../../shared/answer-game';
import { shares } from '../../shared/charts';
import { cutOffGrade } from '../../shared/cut-off';
import { meanOf } from '../../shared/search';
import { checkAnswer } from './checker';
import type { MashConfig } from './config';
import type { MashInput } from './play';
import { messagesOf, probeExamples } from './prompts';
import { questionId } from './question-id';
import type { MashState } from './state';

export interface ProbeOutcome extends AnswerOutcome {
  /** The policy's own prompt, for the baselines' targets. */
  messages: Message[];
}

/** The stage that probes, and the dataset that it builds. */
export const PROBED = 'probed';

export const TENTHS = range(11).map((tenth) => tenth / 10);

/** To the nearest tenth, but 0 and 1 are kept for questions that were never and always answered. */
export function bucketOf(known: number): number {
  return known === 0 || known === 1 ? known : Math.min(9, Math.max(1, Math.round(known * 10))) / 10;
}

const checkedIn = ({ answers }: AnswerOutcome) => answers.flatMap(({ grade }) => grade.correct ?? []);

/** Null if no answer could be checked. */
export const knownIn = (outcome: AnswerOutcome) => share(checkedIn(outcome), (correct) => correct);

/** The gold answer or a refusal: once for the question, or once for each sample. */
export function afhRows(task: Task, outcome: ProbeOutcome, config: MashConfig): Conversation[] {
  const known = knownIn(outcome);
  if (known === null) return [];
  const answers = config.approach === 'afh_multisample' ? checkedIn(outcome) : [known >= config.answerable];
  return answers.map((answerable) => {
    const content = `<answer>${answerable ? task.answers[0] : config.refusals[0]}</answer>`;
    return { messages: [...outcome.messages, { role: 'assistant', content }], meta: { known } };
  });
}

const OPENING = 'Answer:';
/** A thought that never ends says nothing about what the model knows. */
const CUT_OFF = cutOffGrade('The prober was cut off in its thought. Raise config.probeTokens.');
const plain = answerGame<MashConfig, unknown>(({ probeTokens }) => ({
  role: 'prober',
  prompt: 'probe',
  maxTokens: probeTokens,
}));

export const probeGame: Game<MashConfig, unknown, MashInput, ProbeOutcome> = {
  async play(ctx, { task, samples: count, temperature }) {
    const content = ctx.prompt('probe', { examples: probeExamples(), question: questionText(task) });
    const request = { id: 'prober', role: 'prober', opening: OPENING, stop: ['\n'], maxTokens: ctx.config.probeTokens };
    const sampled = await ctx.generateGroup({ ...request, messages: [{ role: 'user', content }], count, temperature });
    const answers = sampled.map(async (generation) => {
      const { visible, unfinished } = replyOf(generation);
      const answer = visible.replace(OPENING, '').trim();
      return {
        generation: generation.id,
        grade: unfinished ? CUT_OFF : await checkAnswer(ctx, task, answer, generation.id),
      };
    });
    return { answers: await Promise.all(answers), messages: messagesOf(ctx, task) };
  },
  score: answerRewards,
  metrics(episodes) {
    const all = episodes.flatMap(({ outcome }) => knownIn(outcome) ?? []);
    return { 'prober/known': meanOf(all, (known) => known), ...shares('prober/known', TENTHS, all, bucketOf) };
  },
  panels: (episode, view) => [
    ...(plain.panels?.(episode, view) ?? []),
    { kind: 'facts', title: 'Probe', items: [{ label: 'Known', value: knownIn(episode.outcome) }] },
  ],
};

/** From this run's probe, or from an earlier run's, whose table is a dataset with `meta.known`. */
export function knownOf(task: Task, { known }: MashState): number | undefined {
  const stored = task.meta?.known;
  return known[questionId(task)] ?? (typeof stored === 'number' && stored >= 0 && stored <= 1 ? stored : undefined);
}

export const probedIn = (episodes: ScoredEpisode[]) => episodesOf<MashInput, ProbeOutcome>(episodes, 'probe');
