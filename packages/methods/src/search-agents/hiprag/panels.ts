import type { Panel, PanelStep, RichCell, Span } from '@sparring/core';
import { type Searched, searchPanels, transcriptOf } from '../../shared/search';
import type { Flag, JudgedStep } from './detectors';
import { breakIn, type HipragRollout } from './rewards';

const BADGES: Record<Flag, RichCell> = {
  ok: { text: 'Sound', tone: 'good' },
  over: { text: 'Over-search', tone: 'bad' },
  under: { text: 'Under-search', tone: 'bad' },
  unjudged: { text: 'Unjudged', tone: 'muted' },
  failed: { text: 'The judge failed', tone: 'warn' },
};

function factsOf({ reasoning, conclusion, closedBook, reason }: JudgedStep): PanelStep['facts'] {
  return [
    { label: 'Reasoning', value: reasoning },
    { label: 'Conclusion', value: conclusion },
    ...(closedBook ? [{ label: 'Closed book', value: { text: closedBook.text, event: closedBook.generation } }] : []),
    ...(reason ? [{ label: 'Judge', value: reason }] : []),
  ];
}

/** A turn as the grammar's steps that begin in it, and then its own action unless one of those steps shows it. */
function cardsOf(shown: PanelStep, rollout: HipragRollout, turn: number): PanelStep[] {
  const { generation, query, passages, text = '' } = shown;
  const start = transcriptOf({ steps: rollout.steps.slice(0, turn) }).length;
  const begun = rollout.parsed.filter(({ span }) => span[0] >= start && span[0] < start + text.length);
  const cards = begun.map((step): PanelStep => {
    const span: Span = [step.span[0] - start, Math.min(step.span[1] - start, text.length)];
    const searches = step.query !== undefined;
    return {
      label: searches ? 'Search step' : 'Step without search',
      generation,
      span,
      ...(searches && { query, passages }),
      verdict: BADGES[step.flag],
      facts: factsOf(step),
    };
  });
  if (begun.some((step) => step.query !== undefined)) return cards;
  const from = Math.max(0, ...rollout.parsed.map(({ span }) => span[1] - start).filter((end) => end <= text.length));
  const label = rollout.forced && turn === rollout.steps.length - 1 ? 'Forced answer' : shown.label;
  return [
    ...cards,
    from < text.length ? { ...shown, label, span: [from, text.length], text: text.slice(from) } : shown,
  ];
}

const MARKED_CHARACTERS = 24;

function grammarPanel(rollout: HipragRollout): Panel[] {
  const text = transcriptOf(rollout);
  const broke = breakIn(rollout);
  if (!broke) return [];
  const from = Math.max(0, Math.min(broke.at, text.length - MARKED_CHARACTERS));
  const highlights: Span[] = [[from, Math.min(text.length, from + MARKED_CHARACTERS)]];
  return [{ kind: 'document', title: 'Where the grammar broke', note: broke.reason, text, highlights }];
}

export const episodePanels = (episode: Searched<HipragRollout>) =>
  searchPanels(episode, { step: cardsOf, more: grammarPanel });
