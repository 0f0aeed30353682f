import type { Panel, Series } from '@sparring/core';
import { latest, type Tally } from '../../shared/building';
import { evaluationNames, evaluationTable, latestBars, stepPlot } from '../../shared/charts';
import { FAULTS } from './calls';
import { MULTIPLIERS, RATINGS } from './metrics';
import { TIERS } from './pcar';

const SINGLE_HOP = /^(nq|natural_?questions|trivia_?qa|pop_?qa)/i;
const MULTI_HOP = /^(hotpot|2wiki|musique|bamboogle)/i;

export function overview({ state, series }: { state: Tally | null; series: Series }): Panel[] {
  const names = evaluationNames(series);
  const averages = {
    'Single-hop average': names.filter((name) => SINGLE_HOP.test(name)),
    'Multi-hop average': names.filter((name) => MULTI_HOP.test(name)),
    'Macro average': names.length > 1 ? names : [],
  };
  const columns = { 'Exact match': 'em', F1: 'f1', 'Gate passed': 'gate/passed', 'Parse failures': 'parse_failures' };
  const calibration: Panel = {
    kind: 'table',
    title: 'What the ratings foretell',
    note: 'Each from the latest step that had ratings of that tier.',
    columns: ['Tier', 'Share', 'Passages hold the answer', 'Final F1', 'Answers next'],
    rows: TIERS.map((tier) => [
      tier,
      ...['share', 'gold_retrieved', 'f1', 'answers_next'].map((name) => latest(series, `policy/tier/${tier}/${name}`)),
    ]),
  };
  const teacher: Panel = {
    kind: 'facts',
    title: "The teacher's data",
    items: [
      { label: 'Questions', value: state?.questions ?? 0 },
      { label: 'Rollouts kept', value: state?.kept ?? 0 },
    ],
  };
  const tiers = Object.fromEntries(TIERS.map((tier) => [tier, `policy/tier/${tier}/share`]));
  return [
    ...evaluationTable('Latest evaluation', series, columns, averages),
    ...(state?.questions ? [teacher] : []),
    ...stepPlot('What the gate costs', 'Mean per rollout', series, {
      Reward: 'policy/reward',
      'Ungated F1': 'policy/f1',
    }),
    ...latestBars({ title: 'Why the gate failed' }, series, 'policy/gate/failed', Object.keys(FAULTS)),
    ...stepPlot('Tiers', 'Share of ratings', series, tiers),
    ...latestBars({ title: 'Ratings' }, series, 'policy/rating', RATINGS),
    ...latestBars(
      { title: 'Multipliers', note: 'To the nearest quarter.' },
      series,
      'policy/pcar/multiplier',
      MULTIPLIERS,
    ),
    ...(series['policy/rating/mean'] ? [calibration] : []),
  ];
}
