import type { Panel, PanelStep } from '@sparring/core';
import { findingOf, type Investigation, type ResearchStep } from '@sparring/graders';
import { statusTone } from '../../shared/answer-game';
import { questionPanel } from '../../shared/search';
import type { DeepVerifierConfig } from './config';
import { type GradedRound, type LoopEpisode, scoreOf } from './play';

const ACTIONS = { search: 'Search', read: 'Read', python: 'Python', answer: 'Answer', invalid: 'Invalid turn' };

const timeline = (steps: readonly ResearchStep[]): PanelStep[] =>
  steps.map(({ event, thought, action, argument, result }) => ({
    label: ACTIONS[action],
    generation: event,
    text: action === 'answer' ? `${thought}\n${argument}`.trim() : thought || undefined,
    query: action === 'answer' ? undefined : argument,
    passages: result === undefined ? undefined : [{ title: 'Result', text: result }],
  }));

function investigationPanels({ summary, shortened, flags, checks, ruling, faults }: Investigation): Panel[] {
  const panels: (Panel | false)[] = [
    summary !== '' && {
      kind: 'text',
      title: 'Summary',
      text: summary,
      note: shortened.length > 0 ? `Shortened beforehand: steps ${shortened.join(', ')}.` : undefined,
    },
    flags.length > 0 && {
      kind: 'table',
      title: 'Flags',
      columns: ['Behaviour', 'Class', 'Label'],
      rows: flags.map((flag) => [flag.behaviour, flag.class, flag.label]),
    },
    ...checks.map(
      (check, i): Panel => ({
        kind: 'steps',
        title: `Check ${i + 1}: ${check.question}`,
        note: `Source: ${check.source}. Finding: ${findingOf(check)} ${check.failure?.error ?? ''}`.trim(),
        steps: timeline(check.steps),
      }),
    ),
    {
      kind: 'facts',
      title: 'Verdict',
      items: [
        { label: 'Score', value: ruling ? `${ruling.score} of 4` : { text: 'unverified', tone: 'warn' } },
        { label: 'Explanation', value: ruling?.explanation ?? null },
        ...(ruling?.ratings ?? []).map(({ dimension, level }) => ({ label: dimension, value: level })),
        ...faults.map(({ stage, error }) => ({ label: `Unusable: ${stage}`, value: error })),
      ],
    },
  ];
  return panels.filter((panel) => panel !== false);
}

function roundPanels({ steps, answer, investigation, advice }: GradedRound, before?: GradedRound): Panel[] {
  const panels: (Panel | undefined)[] = [
    { kind: 'steps', title: 'Attempt', steps: timeline(steps) },
    before && { kind: 'diff', title: 'Change of answer', before: before.answer ?? '', after: answer ?? '' },
    ...(investigation ? investigationPanels(investigation) : []),
    advice === undefined ? undefined : { kind: 'text', title: 'Feedback', text: advice },
  ];
  return panels.filter((panel) => panel !== undefined);
}

export function loopPanels({ problem, outcome }: LoopEpisode, { acceptThreshold }: DeepVerifierConfig): Panel[] {
  const samples = outcome.map(({ rounds, status }, i) => {
    const rows = rounds.map((round, k) => {
      const score = scoreOf(round);
      const tone = (score ?? 0) >= acceptThreshold ? ('good' as const) : ('bad' as const);
      return [
        { text: `${k}`, event: round.steps.at(-1)?.event },
        round.answer,
        score === null ? null : { text: `${score} of 4`, tone },
        { text: round.grade.status, tone: statusTone(round.grade.status) },
      ];
    });
    const tabs = rounds.map((round, k) => ({
      label: `Round ${k}`,
      tone: statusTone(round.grade.status),
      panels: roundPanels(round, rounds[k - 1]),
    }));
    const panels: Panel[] = [
      {
        kind: 'table',
        title: 'Rounds',
        note: `Ended ${status}. No model sees the last column.`,
        columns: ['Round', 'Answer', 'Score', 'Against the gold'],
        rows,
      },
      { kind: 'tabs', title: 'Round by round', tabs },
    ];
    return { label: `Sample ${i}`, panels };
  });
  const shown: Panel[] =
    samples.length === 1 ? (samples[0]?.panels ?? []) : [{ kind: 'tabs', title: 'Samples', tabs: samples }];
  return [questionPanel(problem.input.task), ...shown];
}
