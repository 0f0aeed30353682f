import { type Cell, type Metrics, type Panel, share, type Task, type Tone } from '@sparring/core';
import { type ClaimVerdict, claimF1, ratedScore } from '@sparring/graders';
import {
  graded,
  hasFailed,
  lastTurn,
  limitsFor,
  meanOf,
  rolloutReward,
  rolloutsIn,
  type SearchEpisode,
  type SearchGame,
  searchPanels,
  under,
} from '../search';
import type { Tally } from '../shared/building';
import { teacherLimits, teacherReward } from '../shared/tool-turns';
import type { DeepRubricConfig } from './config';
import { researchGroup } from './research';
import { assess, formOf, type Report, reportRewards } from './rewards';

type Reporting = Required<SearchGame<DeepRubricConfig, Tally, Report>>;

/** A rollout without a report meets no criterion. */
function rubricScoreOf({ rewards }: Pick<SearchEpisode, 'rewards'>, report: Report): number | null {
  const paid = rewards.find(({ name, generation }) => name === 'rubric' && generation === lastTurn(report));
  if (paid) return paid.value;
  return hasFailed(report) ? null : 0;
}

function reportMetrics(episodes: readonly SearchEpisode<Report>[]): Metrics {
  const all = rolloutsIn(episodes).filter(({ rollout }) => !hasFailed(rollout));
  const reports = all.map(({ rollout }) => rollout).filter(({ answer }) => answer);
  const [claims, ratings] = [reports.flatMap((each) => each.claims), reports.flatMap((each) => each.ratings)];
  const rewards = episodes.flatMap((episode) => episode.rewards);
  return {
    accuracy: meanOf(all, ({ episode, rollout }) => rubricScoreOf(episode, rollout)),
    reward: meanOf(all, ({ episode, rollout }) => rolloutReward(episode, rollout)),
    tool_calls: meanOf(all, ({ rollout }) => rollout.calls),
    report_tokens: meanOf(reports, ({ tokens }) => tokens),
    no_report_share: share(all, ({ rollout }) => !rollout.answer),
    unjudged_share: share([...ratings.map(({ score }) => score), ...claims.map(claimF1)], (score) => score === null),
    'citation/precision': meanOf(claims, ({ ids, precision }) => ids && precision),
    'citation/recall': meanOf(claims, ({ recall }) => recall),
    'citation/valid_ids': meanOf(reports, (each) => (each.claims.some(({ ids }) => ids) ? formOf(each).valid : null)),
    ...Object.fromEntries([
      ...['rubric', 'format', 'citations', 'search'].map((term) => [
        `term/${term}`,
        meanOf(rewards, ({ name, value }) => (name === term ? value : null)),
      ]),
      ...['factual', 'logical'].map((type) => [
        `criteria/${type}`,
        ratedScore(ratings.filter((each) => each.type === type)).score,
      ]),
    ]),
  };
}

function supportOf({ ids, recall }: ClaimVerdict): { text: string; tone: Tone } {
  if (recall === null) return { text: 'No verdict', tone: 'warn' };
  if (!ids) return recall ? { text: 'Needs no source', tone: 'muted' } : { text: 'Needs a source', tone: 'bad' };
  if (recall === 0.5) return { text: 'Partly supported', tone: 'warn' };
  return recall ? { text: 'Supported', tone: 'good' } : { text: 'Unsupported', tone: 'bad' };
}

function claimsPanel({ claims, sources }: Report): Panel[] {
  const cited = (id: string) => `${id}: ${Object.hasOwn(sources, id) ? sources[id]?.text : 'never retrieved'}`;
  const rows = claims.map((claim): Cell[] => [
    { text: claim.text, tone: supportOf(claim).tone },
    supportOf(claim),
    claim.ids?.map(cited).join('\n') ?? null,
    claimF1(claim),
  ]);
  return rows.length > 0
    ? [{ kind: 'table', title: 'Claims', columns: ['Claim', 'Verdict', 'Sources', 'F1'], rows }]
    : [];
}

function ratingsPanel({ ratings }: Report): Panel[] {
  const { possible } = ratedScore(ratings);
  const rows = ratings.map(({ description, type, weight, score, reason, evidence }): Cell[] => [
    description,
    type ?? null,
    weight,
    score,
    score === null ? null : (weight * score) / 4 / possible,
    reason,
    evidence?.join('\n') || null,
  ]);
  const columns = ['Criterion', 'Type', 'Weight', 'Of 4', 'Adds', 'Why', 'Evidence'];
  return rows.length > 0 ? [{ kind: 'table', title: 'Rubric', columns, rows }] : [];
}

function groupRatings({ rubric = [] }: Task, reports: readonly Report[]): Panel[] {
  const criteria = rubric.filter(({ weight }) => weight > 0);
  if (reports.length < 2 || criteria.length === 0) return [];
  const values = criteria.map((_, i) => reports.map(({ ratings }) => ratings[i]?.score ?? null));
  return [
    {
      kind: 'matrix',
      title: 'Criteria across the group, 0 to 4',
      rows: criteria.map(({ name }) => name),
      columns: reports.map(({ id }) => id),
      values,
    },
  ];
}

/** `evaluating` gives the metrics no prefix, and the rollouts the turns of an evaluation. */
export function reportGame(role: string, evaluating = false): Reporting {
  const teaches = role === 'teacher';
  return {
    async play(ctx, input) {
      const { config } = ctx;
      const own = teaches ? teacherLimits(config) : config;
      const limits = { ...limitsFor(own, input), ...(evaluating && { maxTurns: config.evaluationTurns }) };
      const rollouts = await researchGroup(ctx, role, limits, input.task.question, input.samples);
      const checked = await graded(ctx, input.grader ?? config.grader, input.task, rollouts);
      return { rollouts: await Promise.all(checked.map((each) => assess(ctx, role, input.task, each))) };
    },
    score: ({ outcome }, { config }) =>
      outcome.rollouts.flatMap((report) =>
        reportRewards(report, config).map((reward) => (teaches ? teacherReward(report, reward) : reward)),
      ),
    metrics: (episodes) => (evaluating ? reportMetrics(episodes) : under(role, reportMetrics(episodes))),
    results: (episode) => episode.outcome.rollouts.map((report) => rubricScoreOf(episode, report)),
    panels: (episode) => [
      ...searchPanels(episode, {
        step: (shown, { steps }, i) =>
          steps[i]?.action.kind === 'answer' ? { ...shown, label: 'Report', verdict: undefined, facts: [] } : shown,
        more: (report) => [...ratingsPanel(report), ...claimsPanel(report)],
      }),
      ...groupRatings(episode.problem.input.task, episode.outcome.rollouts),
    ],
  };
}
