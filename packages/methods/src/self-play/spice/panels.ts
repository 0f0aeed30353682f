import { type Cell, groupAdvantages, type Panel, type Tone, totalReward } from '@sparring/core';
import { questionText, statusTone } from '../../shared/answer-game';
import type { Brief, ChallengerAttempt, RoundEpisode } from './episode';
import { findQuote } from './metrics';
import { passRate, tally } from './rewards';
import { answerText, asGradable, FAULTS } from './task';

const link = (generation: string, text = generation): Cell => ({ text, event: generation });
const shortName = (generation: string) => `#${generation.split('/').at(-1)}`;

export function documentPanel({ document }: Brief, attempts: readonly ChallengerAttempt[]): Panel {
  if (document === null) return { kind: 'text', title: 'Document', text: 'None: grounding is off.' };
  const quotes = attempts.flatMap(({ task }) => (!task ? [] : task.quotes?.length ? task.quotes : [answerText(task)]));
  const spans = [...new Set(quotes)].map((quote) => findQuote(document, quote)).filter((span) => span !== null);
  const highlights: [number, number][] = [];
  for (const [start, end] of spans.sort((a, b) => a[0] - b[0])) {
    const last = highlights.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else highlights.push([start, end]);
  }
  const note = 'Hidden from the Reasoner. What the Challenger quoted, or else its answer, is highlighted.';
  return { kind: 'document', title: 'Document', text: document, highlights, note };
}

export function passCell({ answers }: ChallengerAttempt): Cell {
  const { right, graded } = tally(answers);
  return graded === 0 ? null : { text: `${right}/${graded}`, tone: passTone(right / graded) };
}

const passTone = (p: number | null): Tone => (p !== null && p > 0 && p < 1 ? 'good' : 'muted');

function advantagesOf(rewards: (number | null)[], trained: boolean): Cell[] {
  return groupAdvantages(rewards, 'mean').map((result) => (trained && result ? result.advantage : null));
}

function challengerPanel(episode: RoundEpisode, kept: ChallengerAttempt[], trained: boolean): Panel {
  const rewards = kept.map(({ generation }) => totalReward(episode.rewards, generation));
  const advantages = advantagesOf(rewards, trained);
  return {
    kind: 'table',
    title: 'Challenger',
    note: 'A question pays by how often the Reasoner gets it right.',
    columns: ['Attempt', 'Question', 'Gold answer', 'Right', 'Reward', ...(trained ? ['Advantage'] : [])],
    rows: kept.map((attempt, i) => {
      const { generation, task, fault } = attempt;
      return [
        link(generation, shortName(generation)),
        task ? questionText(asGradable(task)) : { text: `Invalid. ${FAULTS[fault ?? 'malformed']}`, tone: 'warn' },
        task?.answer ?? null,
        passCell(attempt),
        rewards[i] ?? null,
        ...(trained ? [advantages[i] ?? null] : []),
      ];
    }),
  };
}

function questionPanels({ task, answers }: ChallengerAttempt, trained: boolean): Panel[] {
  if (!task) return [];
  const advantages = advantagesOf(
    answers.map(({ grade }) => grade.score),
    trained,
  );
  const notes = Object.entries(task.notes ?? {}).map(([label, value]) => ({ label, value }));
  return [
    {
      kind: 'text',
      title: 'Question',
      text: questionText(asGradable(task)),
      note: `Gold answer, hidden from the Reasoner: ${task.answer}`,
    },
    {
      kind: 'table',
      title: 'Answers',
      columns: ['Answer', 'Extracted', 'Verdict', 'Reward', ...(trained ? ['Advantage'] : [])],
      rows: answers.map(({ generation, grade }, i) => [
        link(generation, shortName(generation)),
        grade.extracted,
        { text: grade.status, tone: statusTone(grade.status) },
        grade.score,
        ...(trained ? [advantages[i] ?? null] : []),
      ]),
    },
    ...(notes.length > 0 ? [{ kind: 'facts' as const, title: "The Challenger's notes", items: notes }] : []),
  ];
}

export function roundPanels(episode: RoundEpisode, trainsChallenger: boolean): Panel[] {
  const { attempts, format, picked, gaveUp } = episode.outcome;
  const kept = attempts.filter((attempt) => attempt.kept);
  const formatName = `${format.kind === 'mcq' ? 'Multiple choice' : 'Free form'}${format.answerType ? ` (${format.answerType})` : ''}`;
  const tabs = kept
    .filter(({ task }) => task)
    .sort((a, b) => Number(picked.includes(b.generation)) - Number(picked.includes(a.generation)))
    .map((attempt) => ({
      label: `${shortName(attempt.generation)}${picked.includes(attempt.generation) ? ' (trained)' : ''}`,
      tone: passTone(passRate(attempt.answers)),
      panels: questionPanels(attempt, picked.includes(attempt.generation)),
    }));
  const valid = attempts.filter(({ task }) => task).length;
  return [
    documentPanel(episode.outcome, kept),
    {
      kind: 'facts',
      title: 'Round',
      items: [
        { label: 'Format', value: format.generation ? link(format.generation, formatName) : formatName },
        ...(format.reason ? [{ label: 'Why', value: format.reason }] : []),
        { label: 'Attempts', value: `${attempts.length} made, ${valid} valid, ${kept.length} kept` },
        ...(gaveUp ? [{ label: 'Gave up', value: 'The Challenger kept being cut off, or declining.' }] : []),
        { label: 'Timeline', value: { text: 'This document at other steps', problem: episode.problem.key } },
      ],
    },
    challengerPanel(episode, kept, trainsChallenger),
    tabs.length > 0
      ? { kind: 'tabs', title: 'Reasoner', tabs }
      : { kind: 'text', title: 'Reasoner', text: 'No task was valid, so the Reasoner did not play.' },
  ];
}
