import { type Panel, type PanelStep, range, type Series } from '@sparring/core';
import { findingOf, type Investigation, type ResearchStep } from '@sparring/graders';
import { questionPanel } from '../../shared/search';
import { statusTone } from '../../shared/answer-game';
import { confusionPanels, evaluatedOn, latest, type Tally, tallyPanel } from '../../shared/building';
import type { DeepVerifierConfig } from './config';
import type { GradedRound, LoopEpisode } from './games';
import { scoreOf } from './play';
import { interval } from './metrics';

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

function setPanels(series: Series, set: string, rounds: number[]): Panel[] {
  const at = (name: string) => latest(series, `eval/${set}/${name}`);
  const played = rounds.filter((k) => at(`round/${k}/accuracy`) !== null);
  const rows = played.map((k) => {
    const [low, high] = interval(at(`round/${k}/accuracy`) ?? 0, at('tasks') ?? 1);
    const [accuracy = null, ...rest] = ['accuracy', 'fix', 'break', 'active', 'tokens'].map((name) =>
      at(`round/${k}/${name}`),
    );
    return [k, accuracy, `${low.toFixed(2)} to ${high.toFixed(2)}`, ...rest];
  });
  const prefix = `eval/${set}/verifier/`;
  const counts = Object.fromEntries(
    Object.keys(series).flatMap((name) =>
      name.startsWith(prefix) ? [[name.slice(prefix.length).replaceAll('_', ' '), latest(series, name) ?? 0]] : [],
    ),
  );
  const scores = [1, 2, 3, 4];
  return [
    {
      kind: 'table',
      title: `Rounds on ${set}`,
      note: `Final gain ${at('final_gain')?.toFixed(3)}. The best gain, ${at('best_gain')?.toFixed(3)}, picks its round by the gold answers, so it is an upper bound.`,
      columns: ['Round', 'Accuracy', '95% interval', 'Fixed', 'Broken', 'Still active', 'Tokens so far'],
      rows,
    },
    {
      kind: 'grid',
      title: `Scores on ${set}`,
      rows: ['Right answers', 'Wrong answers'],
      columns: scores.map(String),
      cells: ['right', 'wrong'].map((kind) => scores.map((score) => at(`verifier/scores/${kind}/${score}`))),
    },
    ...tallyPanel(`Flags on ${set}`, counts, 'flags'),
  ];
}

export function overview({
  config,
  state,
  series,
}: {
  config: DeepVerifierConfig;
  state: Tally;
  series: Series;
}): Panel[] {
  const sets = evaluatedOn(series, 'round/0/accuracy');
  const rounds = range(config.maxRounds + 1);
  const plot = (title: string, xLabel: string, xOf: (set: string, k: number) => number | null): Panel => ({
    kind: 'plot',
    title,
    xLabel,
    yLabel: 'Accuracy',
    series: sets.map((name) => ({
      name,
      points: rounds.flatMap((k): [number, number][] => {
        const [x, y] = [xOf(name, k), latest(series, `eval/${name}/round/${k}/accuracy`)];
        return x === null || y === null ? [] : [[x, y]];
      }),
    })),
  });
  const plots = [
    plot('Accuracy by round', 'Feedback round', (_, k) => k),
    plot('Accuracy by cost', 'Tokens per task', (set, k) => latest(series, `eval/${set}/round/${k}/tokens`)),
  ];
  return [
    ...(sets.length > 0 ? plots : []),
    ...sets.flatMap((set) => setPanels(series, set, rounds)),
    ...confusionPanels(series, ['rejected', 'accepted'], 'verifier/'),
    ...tallyPanel('Distillation data', state, 'funnel'),
  ];
}
