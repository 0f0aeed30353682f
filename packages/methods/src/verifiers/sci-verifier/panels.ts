import type { Panel, ScoredEpisode, Series } from '@sparring/core';
import { questionText } from '../../shared/answer-game';
import { confusionPanels, evaluatedOn, type Tally, tallyPanel } from '../../shared/building';
import type { Pair } from './pair';
import type { Verified, VerifyInput } from './play';

export function pairPanel({ task, candidate, equivalent, aug, origin, labelledBy, votes }: Pair): Panel[] {
  return [
    { kind: 'text', title: 'Question', text: questionText(task) },
    { kind: 'text', title: 'Reference', text: task.answers.join(' | ') },
    { kind: 'text', title: 'Candidate', text: candidate },
    {
      kind: 'facts',
      title: 'Label',
      items: [
        { label: 'Label', value: equivalent ? 'Equivalent' : 'Not equivalent' },
        { label: aug ? 'Rewritten by' : 'Answered by', value: origin ?? null },
        { label: 'Labelled by', value: labelledBy ?? 'the dataset' },
        { label: 'Votes', value: votes ?? null },
      ],
    },
  ];
}

export function verdictsPanel({ problem, outcome, rewards }: ScoredEpisode<VerifyInput, Verified>): Panel {
  const { pair, grader } = problem.input;
  if (outcome.matched !== undefined) {
    const value = outcome.matched === null ? 'failed' : outcome.matched ? 'equivalent' : 'not equivalent';
    return { kind: 'facts', title: 'Verdict', items: [{ label: `The grader ${grader}`, value }] };
  }
  const paid = (generation: string, name: string) =>
    rewards.find((reward) => reward.generation === generation && reward.name === name)?.value ?? null;
  return {
    kind: 'table',
    title: 'Verdicts',
    columns: ['Sample', 'Verdict', 'Alignment', 'Length penalty', 'Reasoning'],
    rows: [...outcome.verdicts, ...outcome.alternate].map(({ generation, judgment }) => [
      { text: generation, event: generation },
      judgment
        ? {
            text: [judgment.letter, judgment.subtype].filter(Boolean).join(': '),
            tone: (judgment.letter === 'A') === pair.equivalent ? 'good' : 'bad',
          }
        : { text: 'malformed', tone: 'warn' },
      paid(generation, 'align'),
      paid(generation, 'overlong'),
      judgment?.reasoning.slice(0, 400) ?? null,
    ]),
  };
}

export function overview({ state, series }: { state: Tally; series: Series }): Panel[] {
  const cost = evaluatedOn(series, 'tokens').map((name) => {
    const accuracy = new Map(series[`eval/${name}/accuracy`]);
    const points = (series[`eval/${name}/tokens`] ?? []).map(([step, tokens]): [number, number] => [
      tokens,
      accuracy.get(step) ?? 0,
    ]);
    return { name, points };
  });
  const plot: Panel = {
    kind: 'plot',
    title: 'Accuracy against length',
    note: 'One point for each evaluation.',
    xLabel: 'Tokens per verdict',
    yLabel: 'Accuracy',
    series: cost,
  };
  return [
    ...confusionPanels(series, ['equivalent', 'different']),
    ...(cost.length > 0 ? [plot] : []),
    ...tallyPanel('From questions to traces', state, 'funnel'),
    ...tallyPanel('What became of the candidates', state, 'fate'),
    ...tallyPanel('Votes', state, 'votes', 'For and against equivalence.'),
  ];
}
