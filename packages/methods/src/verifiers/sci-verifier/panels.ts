import type { Panel, ScoredEpisode } from '@sparring/core';
import { questionText } from '../../shared/answer-game';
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
