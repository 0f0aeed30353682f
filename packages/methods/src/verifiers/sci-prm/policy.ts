import {
  type Credit,
  type Game,
  groupAdvantages,
  type Metrics,
  mean,
  type Reward,
  rewardFromGrade,
  type ScoredEpisode,
  share,
  type Task,
  totalReward,
} from '@sparring/core';
import { metricsUnder } from '../../shared/asking';
import type { Tally } from '../../shared/building';
import { overlongReward } from '../../shared/verdict-training';
import { type Candidate, sampleCandidates } from './candidates';
import type { SciPrmConfig, Selector } from './config';
import { candidatePanels } from './panels';
import { select, sizesUpTo } from './selection';

export type PolicyEpisode = ScoredEpisode<Task, Candidate[]>;
type Played = Game<SciPrmConfig, Tally, Task, Candidate[]>;

const lastTurn = ({ id, generations }: Candidate) => generations.at(-1) ?? id;
const scoresOf = ({ verdicts = [] }: Candidate) => verdicts.flatMap((each) => (each.ok ? [each.value.score] : []));

/** The mean, so that more steps earn no more. One missing verdict voids it. */
function processReward(candidate: Candidate, weight: number): Reward[] {
  const { verdicts, whole } = candidate;
  if (!verdicts && !whole) return [];
  const failed = [...(verdicts ?? []), whole].find((each) => each?.ok === false);
  const common = { name: 'process', generation: lastTurn(candidate), weight };
  if (failed && !failed.ok) {
    const explanation = { formula: 'mean({scores})', inputs: { scores: null }, note: failed.error };
    return [{ ...common, value: null, status: verdicts ? 'judge_failed' : 'tool_failed', explanation }];
  }
  const scores = whole?.ok ? [whole.value] : scoresOf(candidate);
  const inputs = { scores: scores.map((score) => score.toFixed(3)).join(', ') || 'no steps' };
  return [{ ...common, value: mean(scores) ?? 0, status: 'ok', explanation: { formula: 'mean({scores})', inputs } }];
}

export function policyRewards(candidate: Candidate, task: Task, config: SciPrmConfig): Reward[] {
  const { steps, grade, tokens, ending } = candidate;
  const { solutionTokens, overlongBuffer } = config;
  const generation = lastTurn(candidate);
  const extra = (name: string, weight: number, value: number, formula: string): Reward[] =>
    weight > 0 ? [{ name, generation, weight, value, status: 'ok', explanation: { formula, inputs: {} } }] : [];
  const readable = ending === 'answered' && steps.length > 0 && !steps.some(({ unparsable }) => unparsable);
  const succeeded =
    share(
      steps.filter(({ failed }) => failed !== undefined),
      ({ failed }) => !failed,
    ) ?? 0;
  return [
    { ...rewardFromGrade('correct', generation, grade, task.answers), weight: config.outcomeWeight },
    ...processReward(candidate, config.processWeight),
    ...extra(
      'format',
      config.formatWeight,
      Number(readable),
      '1 if every step can be read and an answer follows, else 0',
    ),
    ...extra('execution', config.executionWeight, succeeded, 'the share of tool calls that succeeded'),
    ...(overlongBuffer > 0
      ? [overlongReward(generation, tokens, Math.max(0, solutionTokens - overlongBuffer), overlongBuffer)]
      : []),
  ];
}

/** No group is dropped for its outcomes: telling wrong answers apart is what the step scores are for. */
export function policyCredit(episode: PolicyEpisode, { credit, processWeight }: SciPrmConfig): Credit[] {
  const { index, rewards } = episode;
  const candidates = episode.outcome.filter((each) => totalReward(rewards, lastTurn(each)) !== null);
  const perStep = credit === 'per-step' && candidates.every(({ verdicts }) => verdicts);
  const paid = perStep ? rewards.filter(({ name }) => name !== 'process') : rewards;
  const advantages = groupAdvantages(
    candidates.map((each) => totalReward(paid, lastTurn(each))),
    'mean_std',
  );
  const whole = candidates.flatMap(({ id: rollout, generations }, i) => {
    const advantage = advantages[i];
    return advantage
      ? generations.map((generation) => ({
          ...advantage,
          episode: index,
          generation,
          rollout,
          group: `problem ${index}`,
        }))
      : [];
  });
  if (!perStep) return whole;
  // Credits that cover the same token add up.
  const steps = candidates.flatMap(({ id: rollout, steps }) =>
    steps.map(({ generation = rollout, span }) => ({ rollout, generation, span })),
  );
  const ofSteps = groupAdvantages(candidates.flatMap(scoresOf), 'mean_std', processWeight).flatMap((advantage, i) => {
    const step = steps[i];
    return advantage && step ? [{ ...advantage, ...step, episode: index, group: `steps of problem ${index}` }] : [];
  });
  return [...whole, ...ofSteps];
}

function solutionMetrics(episodes: PolicyEpisode[]): Metrics {
  const all = episodes.flatMap(({ outcome }) => outcome);
  const meanScore = (own: Candidate[]) => mean(own.flatMap((each) => mean(scoresOf(each)) ?? []));
  return {
    sample_accuracy: mean(all.flatMap(({ grade }) => grade.score ?? [])),
    steps: mean(all.map(({ steps }) => steps.length)),
    step_score: meanScore(all),
    // If these two meet, the judge no longer tells right from wrong: it is being gamed.
    step_score_when_right: meanScore(all.filter(({ grade }) => grade.correct)),
    step_score_when_wrong: meanScore(all.filter(({ grade }) => grade.correct === false)),
    unscored_steps: share(
      all.flatMap(({ verdicts }) => verdicts ?? []),
      ({ ok }) => !ok,
    ),
  };
}

export const rollout: Played = {
  play(ctx, task) {
    const { groupSize: count, temperature, reward } = ctx.config;
    return sampleCandidates(ctx, task, { count, temperature, scorer: reward === 'outcome' ? null : reward });
  },
  score: ({ problem, outcome }, { config }) => outcome.flatMap((each) => policyRewards(each, problem.input, config)),
  metrics: (episodes) => metricsUnder('policy', solutionMetrics(episodes)),
  panels: (episode, { config }) => candidatePanels(episode, config),
};

const SCORED = ['prm', 'outcome', 'generic'] as const;

export interface Selection {
  candidates: Candidate[];
  chosen: string | undefined;
}

const asPolicyEpisode = (episode: ScoredEpisode<Task, Selection>): PolicyEpisode => ({
  ...episode,
  outcome: episode.outcome.candidates,
});

/** Best of N. The selectors that cost nothing are charted beside the chosen one. */
export const bestOfN: Game<SciPrmConfig, Tally, Task, Selection> = {
  async play(ctx, task) {
    const { candidates: count, candidateTemperature: temperature, selector } = ctx.config;
    const candidates = await sampleCandidates(ctx, task, {
      count,
      temperature,
      scorer: SCORED.find((name) => name === selector) ?? null,
    });
    return { candidates, chosen: select(selector, candidates, ctx.config)?.id };
  },
  score: ({ problem: { input }, outcome }) =>
    outcome.candidates.flatMap((each) => [
      rewardFromGrade('correct', lastTurn(each), each.grade, input.answers),
      ...processReward(each, 0),
    ]),
  metrics(episodes, { config }) {
    const accuracy = (selector: Selector, n: number) =>
      mean(
        episodes.flatMap(({ outcome }) => select(selector, outcome.candidates.slice(0, n), config)?.grade.score ?? []),
      );
    const curves = [...new Set<Selector>(['single', 'majority', config.selector, 'oracle'])].flatMap((selector) =>
      sizesUpTo(config.candidates).map((n) => [`best_of/${selector}/${n}`, accuracy(selector, n)]),
    );
    return {
      accuracy: accuracy(config.selector, config.candidates),
      ...solutionMetrics(episodes.map(asPolicyEpisode)),
      ...Object.fromEntries(curves),
    };
  },
  results: ({ outcome }) => [outcome.candidates.find(({ id }) => id === outcome.chosen)?.grade.score ?? null],
  panels: (episode, { config }) => candidatePanels(asPolicyEpisode(episode), config, episode.outcome.chosen),
};
