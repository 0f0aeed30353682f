import {
  type Attempt,
  type Game,
  generationById,
  generationsOf,
  groupBy,
  type Metrics,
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
import { askingBySampling, metricsUnder } from '../../shared/asking';
import type { Tally } from '../../shared/building';
import {
  alignReward,
  domainOf,
  groupMetrics,
  groupNote,
  type Judged,
  overlongReward,
  verdictMetrics,
} from '../../shared/verdict-training';
import type { SciPrmConfig } from './config';
import { reviewOf } from './judge-data';
import { withOutputs } from './label';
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
    metricsUnder('judge', {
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
export type JudgedStep = Judged & { tool: boolean; citation: boolean };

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

const caught = (steps: readonly Judged[]) =>
  share(
    steps.filter(({ label }) => !label),
    ({ said }) => said === false,
  );

/** Valid is the positive class. Most steps are, so F1 says little without the two baselines beside it. */
export function stepMetrics(steps: readonly JudgedStep[]): Metrics {
  const f1 = (tool: boolean) => verdictMetrics(steps.filter((step) => step.tool === tool)).f1 ?? null;
  const [withTool, without, valid] = [f1(true), f1(false), share(steps, ({ label }) => label)];
  return {
    ...verdictMetrics(steps),
    true_negative_rate: caught(steps),
    citation_hdr: caught(steps.filter(({ citation }) => citation)),
    tool_f1: withTool,
    no_tool_f1: without,
    tool_gap: withTool === null || without === null ? null : without - withTool,
    malformed: share(steps, ({ said }) => said === null),
    count: steps.length,
    valid_share: valid,
    random_f1: valid === null ? null : valid / (valid + 0.5),
    always_valid_f1: valid === null ? null : (2 * valid) / (valid + 1),
  };
}

/** ProcessBench's own figure: the harmonic mean of finding the first error exactly, and of passing a sound solution. */
export function firstErrorF1(solutions: readonly Judged[][]): number | null {
  const exact = (sound: boolean) =>
    share(
      solutions.filter((steps) => steps.every(({ label }) => label) === sound),
      (steps) => {
        const first = steps.findIndex(({ label }) => !label);
        return steps.slice(0, sound ? undefined : first + 1).every(({ label, said }) => said === label);
      },
    );
  const [sound, faulty] = [exact(true), exact(false)];
  return sound === null || faulty === null ? null : sound + faulty && (2 * sound * faulty) / (sound + faulty);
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
      ...metricsUnder('step', steps),
      ...Object.fromEntries(
        domains.map(([name, own]) => [`f1_by_domain/${name}`, verdictMetrics(own.flatMap(judgedIn)).f1 ?? null]),
      ),
    };
  },
  results: (episode) => [share(judgedIn(episode), ({ label, said }) => said === label)],
  panels: ({ problem, outcome }) => trajectoryPanels(problem.input, outcome),
};
