import {
  type Attempt,
  type Game,
  generationById,
  generationsOf,
  groupBy,
  type ScoredEpisode,
  share,
} from '@sparring/core';
import {
  isCitationStep,
  judgeSteps,
  judgeTextOf,
  type Step,
  type StepVerdict,
  stepEventId,
  stepQuestion,
} from '@sparring/graders';
import { askingBySampling } from '../../shared/asking';
import type { Tally } from '../../shared/building';
import { under } from '../../shared/charts';
import {
  alignReward,
  domainOf,
  groupMetrics,
  groupNote,
  overlongReward,
  verdictMetrics,
} from '../../shared/verdict-training';
import type { SciPrmConfig } from './config';
import { reviewOf } from './judge-data';
import { withOutputs } from './label';
import { firstErrorF1, type JudgedStep, stepMetrics } from './metrics';
import { trajectoryPanels } from './panels';
import { type Ctx, withCitations } from './play';
import { prefixOf, type Trajectory } from './trajectory';

type Verdicts = (StepVerdict | null)[];

/** A coin for each step. It is drawn at once, since the order of concurrent calls varies. */
export function tossed({ rng }: Pick<Ctx, 'rng'>, steps: readonly Step[]): Attempt<StepVerdict>[] {
  return steps.map(() => {
    const score = rng.next();
    return { ok: true, value: { valid: score >= 0.5, score, rationale: 'A coin was tossed.' } };
  });
}

/** RL of the judge: several verdicts on the last step of a prefix, after the labels of the steps before it. */
export const verdictGroup: Game<SciPrmConfig, Tally, Trajectory, Verdicts> = {
  async play(ctx, trajectory) {
    const { groupSize: count, temperature, judgeTokens: maxTokens } = ctx.config;
    const { messages, read } = stepQuestion(reviewOf(ctx, trajectory), trajectory.labels.slice(0, -1));
    const replies = await ctx.generateGroup({ id: 'judge', role: 'judge', messages, count, temperature, maxTokens });
    return replies.map((reply) => read(judgeTextOf(reply)));
  },
  score(episode, { config: { judgeTokens, overlongBuffer } }) {
    const label = episode.problem.input.labels.at(-1)?.valid === true;
    return episode.outcome.flatMap((verdict, i) => {
      const generation = generationById(episode, `judge/${i}`);
      const start = Math.max(0, judgeTokens - overlongBuffer);
      const penalty =
        overlongBuffer > 0 ? [overlongReward(generation.id, generation.usage.sampled, start, overlongBuffer)] : [];
      return [alignReward(generation, { label, said: verdict?.valid ?? null }), ...penalty];
    });
  },
  metrics: (episodes) =>
    under('judge', {
      ...groupMetrics(episodes),
      said_valid: share(
        episodes.flatMap(({ outcome }) => outcome),
        (verdict) => verdict?.valid === true,
      ),
    }),
  panels: (episode, { config }) => [
    ...trajectoryPanels(episode.problem.input),
    {
      kind: 'table',
      title: 'Verdicts on the last step',
      note: groupNote(episode, config),
      columns: ['Sample', 'Verdict', 'Rationale'],
      rows: episode.outcome.map((verdict, i) => [
        { text: `judge/${i}`, event: `judge/${i}` },
        verdict
          ? {
              text: verdict.valid ? 'Valid' : 'Invalid',
              tone: verdict.valid === episode.problem.input.labels.at(-1)?.valid ? 'good' : 'bad',
            }
          : { text: 'malformed', tone: 'warn' },
        verdict?.rationale ?? null,
      ]),
    },
  ],
};

type Reviewed = ScoredEpisode<Trajectory, Verdicts>;

function judgedIn({
  problem: { input },
  outcome,
}: Pick<Reviewed, 'problem' | 'outcome'>): (JudgedStep & { t: number })[] {
  return input.steps.flatMap((step, t) => {
    const label = input.labels[t]?.valid;
    const kind = { tool: step.tool !== 'none', citation: isCitationStep(step) };
    return label === undefined ? [] : [{ t, label, said: outcome[t]?.valid ?? null, ...kind }];
  });
}

/** Evaluation of the judge on labelled steps. A malformed verdict is not asked for again, and counts as wrong. */
export const review: Game<SciPrmConfig, Tally, Trajectory, Verdicts> = {
  async play(ctx, whole) {
    const { task, labels, steps: given } = prefixOf(whole, whole.labels.findLastIndex(Boolean) + 1);
    const { settings } = reviewOf(ctx, whole);
    const ran = settings.judgeSeesOutput ? await withOutputs(ctx, given) : given;
    const steps = settings.doiEvidence ? await withCitations(ctx, 'cite', ran) : ran;
    const gold = ctx.config.history === 'gold' ? labels : undefined;
    const verdicts =
      ctx.config.judge === 'random'
        ? tossed(ctx, steps)
        : await judgeSteps(askingBySampling(ctx), {
            ...reviewOf(ctx, { task, steps }),
            id: 'judge',
            attempts: 1,
            gold,
          });
    return verdicts.map((each) => (each.ok ? each.value : null));
  },
  score: (episode) =>
    judgedIn(episode).flatMap((step) =>
      generationsOf(episode)
        .filter(({ id }) => id === stepEventId('judge', step.t))
        .map((generation) => alignReward(generation, step)),
    ),
  metrics(episodes) {
    const steps = stepMetrics(episodes.flatMap(judgedIn));
    const domains = [...groupBy(episodes, ({ problem }) => domainOf(problem.input.task))].filter(([name]) => name);
    return {
      accuracy: steps.accuracy ?? null,
      first_error_f1: firstErrorF1(episodes.map(judgedIn)),
      ...under('step', steps),
      ...Object.fromEntries(
        domains.map(([name, own]) => [`f1_by_domain/${name}`, verdictMetrics(own.flatMap(judgedIn)).f1 ?? null]),
      ),
    };
  },
  results: (episode) => [share(judgedIn(episode), ({ label, said }) => said === label)],
  panels: ({ problem, outcome }) => trajectoryPanels(problem.input, outcome),
};
