import type { Panel, PanelStep, Tone } from '@sparring/core';
import { type Searched, searchPanels } from '../../shared/search';
import { FAULTS } from './calls';
import type { EvalactConfig } from './config';
import { scoresOf, tierOf, turnScalings } from './pcar';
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
