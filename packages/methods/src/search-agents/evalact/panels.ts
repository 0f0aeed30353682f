import type { Panel, PanelStep, Series, Tone } from '@sparring/core';
import { evaluationNames, evaluationTable, latestBars, stepPlot } from '../../shared/charts';
import { type Searched, searchPanels } from '../../shared/search';
import { latest, type Tally } from '../../shared/building';
import { FAULTS } from './calls';
import type { EvalactConfig } from './config';
import { MULTIPLIERS, RATINGS } from './metrics';
import { scoresOf, TIERS, tierOf, turnScalings } from './pcar';
import type { RatedRollout, RatedStep } from './play';
import { keptRollout } from './stages';

const TONES: Record<string, Tone> = { low: 'bad', medium: 'warn', high: 'good' };

function stepView(shown: PanelStep, rollout: RatedRollout, turn: number, config: EvalactConfig): PanelStep {
  const { rating, fault, observation = '' } = rollout.steps[turn] as RatedStep;
  const scaling = turnScalings(rollout, config)[turn];
  const segment = scoresOf({ steps: rollout.steps.slice(0, turn) }).length + 1;
  const label = `${scaling ? `Segment ${segment}: ` : ''}${rating ? 'Evaluate' : shown.label}`;
  const gate = fault && { verdict: { text: `Fails the gate. ${FAULTS[fault]}`, tone: 'bad' as const } };
  if (!rating || !scaling) return { ...shown, label, ...gate };
  const tier = tierOf(rating.score, config);
  const facts = [
    { label: 'Assessment', value: rating.assessment },
    { label: 'Rating z', value: rating.score },
    { label: 'Hint', value: observation.replace(/<\/?tool_response>/g, '').trim() },
    { label: 'Standardised z', value: scaling.standardized },
    { label: 'Gain λ', value: scaling.gain },
    { label: 'Multiplier m', value: scaling.multiplier },
  ];
  return { ...shown, label, facts, verdict: { text: `Rated ${rating.score}: ${tier}`, tone: TONES[tier] }, ...gate };
}

export const episodePanels = (episode: Searched<RatedRollout>, config: EvalactConfig) =>
  searchPanels(episode, { step: (shown, rollout, turn) => stepView(shown, rollout, turn, config) });

export function teacherPanels(episode: Searched<RatedRollout>, config: EvalactConfig): Panel[] {
  const kept = keptRollout(episode);
  const value = kept ? { text: kept.id, event: kept.id } : 'None passed the gate with a score above 0.';
  return [
    ...episodePanels(episode, config),
    { kind: 'facts', title: 'For fine-tuning', items: [{ label: 'Kept', value }] },
  ];
}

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
