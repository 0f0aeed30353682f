import {
  type Cell,
  type Episode,
  generationById,
  type Panel,
  type RichCell,
  range,
  sum,
  type Task,
} from '@sparring/core';
import { questionText, statusTone } from '../../shared/answer-game';
import type { ConlConfig } from './config';
import type { Summary } from './memory';
import { readSolution } from './parse';
import type { Conversation } from './play';
import { writeRanking } from './ranking';
import type { SolutionTag } from './sections';
import type { Solution } from './solutions';
import { type Poll, standings, type Tally, tally } from './tally';
import { agentName, turnId } from './turns';
import { electedSolution, tagOfRound, type Vote } from './vote';

const PREVIEW = 160;
const preview = (text: string) => (text.length > PREVIEW ? `${[...text].slice(0, PREVIEW).join('')}…` : text);
const textOf = (episode: Episode, { generation }: Solution, tag: SolutionTag) =>
  readSolution(generationById(episode, generation), tag);

function questionPanel(task: Task): Panel {
  const note =
    task.answers.length > 0 ? `Accepted, and hidden from the agents: ${task.answers.join(' | ')}` : undefined;
  return { kind: 'text', title: 'Question', text: questionText(task), note };
}

function solutionCell(episode: Episode, solution: Solution, tag: SolutionTag): RichCell {
  const { answer, grade, status, generation } = solution;
  const text = preview((grade && answer) || textOf(episode, solution, tag)) || 'No solution';
  // Without a grade a well-formed solution is neither good nor bad.
  if (grade)
    return {
      text: `${text} (${grade.correct ? 'right' : grade.status})`,
      tone: statusTone(grade.status),
      event: generation,
    };
  return { text, tone: status === 'ok' ? undefined : 'warn', event: generation };
}

function roundsGrid(episode: Conversation, result: Tally, agents: string[]): Panel {
  const { initial, revised } = episode.outcome;
  const ranking = (poll: Poll, agent: number) =>
    writeRanking(poll.byRanker[agent]?.comparisons ?? [], poll.byRanker[agent]?.ties)
      .replaceAll('Agent ', '')
      .replaceAll('\n', ', ');
  const cells = initial.map((first, agent): Cell[] => {
    const [blind, final] = [ranking(result.initial, agent), ranking(result.final, agent)];
    const targets = (result.payouts[agent] ?? []).map(({ target }) => target).join(', ');
    return [
      solutionCell(episode, first, 'initial_solution'),
      {
        text: `${blind || 'No votes'}; ${targets ? `criticises ${targets}` : 'no critique'}`,
        tone: blind && targets ? undefined : 'warn',
        event: turnId('critic', agent),
      },
      solutionCell(episode, revised[agent] ?? first, 'revised_solution'),
      { text: final || 'No votes', tone: final ? undefined : 'warn', event: turnId('ranker', agent) },
    ];
  });
  const columns = ['Propose', 'Rank and critique', 'Revise', 'Verdict'];
  return { kind: 'grid', title: 'Conversation', rows: agents, columns, cells };
}

function winsPanel(title: string, { wins }: Poll, agents: string[]): Panel {
  const values = wins.map((row, a) => row.map((count, b) => (a === b ? null : count)));
  return {
    kind: 'matrix',
    title,
    note: 'Votes for the row over the column. A tie is half a vote each way.',
    rows: agents,
    columns: agents,
    values,
  };
}

function scoresTable({ initial, final, payouts, alignment }: Tally, config: ConlConfig): Panel {
  const rows = standings(final.scores).map((agent) => {
    const score = final.scores[agent] ?? 0;
    const diagnostic = sum((payouts[agent] ?? []).map(({ paid }) => paid));
    const aligned = alignment[agent]?.share ?? 0;
    const total = config.w1 * score + config.w2 * diagnostic + config.w3 * aligned;
    return [agentName(agent), initial.scores[agent] ?? 0, score, diagnostic, aligned, total];
  });
  const unused =
    config.reward === 'conl'
      ? 'Training uses the parts, not the total.'
      : `This run trains on ${config.reward} instead.`;
  return {
    kind: 'table',
    title: 'Standings',
    note: `Total = ${config.w1} × score after + ${config.w2} × diagnostic + ${config.w3} × alignment. ${unused}`,
    columns: ['Agent', 'Score before', 'Score after', 'Diagnostic', 'Alignment', 'Total'],
    rows,
  };
}

function critiquePanels({ payouts }: Tally, agents: string[]): Panel[] {
  const critiques = payouts.flatMap((own, critic) => own.map((payout) => ({ critic, ...payout })));
  return [
    {
      kind: 'graph',
      title: 'Who criticised whom',
      note: 'Each arrow shows what the target earned its critic.',
      nodes: agents,
      edges: critiques.map(({ critic, target, paid }) => ({
        from: critic,
        to: target,
        label: paid.toFixed(2),
        tone: paid > 0 ? 'good' : 'muted',
      })),
    },
    {
      kind: 'table',
      title: 'Critiques',
      columns: ['Critic', 'Target', 'Says', 'Score before', 'Score after', 'Paid'],
      rows: critiques.map(({ critic, target, text, before, after, paid }) => [
        { text: agentName(critic), event: turnId('critic', critic) },
        { text: agentName(target), event: turnId('reviser', target) },
        preview(text),
        before,
        after,
        paid,
      ]),
    },
  ];
}

function revisionsPanel(episode: Episode, first: Solution[], last: Solution[]): Panel {
  const tabs = first.map((solution, agent) => {
    const before = textOf(episode, solution, 'initial_solution');
    const after = textOf(episode, last[agent] ?? solution, 'revised_solution');
    const diff: Panel = { kind: 'diff', title: 'From first solution to revision', before, after };
    return { label: agentName(agent), tone: before === after ? ('muted' as const) : undefined, panels: [diff] };
  });
  return { kind: 'tabs', title: 'Revisions', tabs };
}

function summaryPanels(summaries: Summary[]): Panel[] {
  if (summaries.length === 0) return [];
  const tabs = summaries.map(({ source, target, original, shown, error }) => {
    const note = error && `Cut short, because summarising failed: ${error}`;
    const sides: Panel = {
      kind: 'table',
      title: source,
      note,
      columns: ['Original', 'Shown to peers'],
      rows: [[original, shown]],
    };
    const label = target === undefined ? source : `${source} to ${agentName(target)}`;
    return { label, tone: error ? ('warn' as const) : undefined, panels: [sides] };
  });
  return [{ kind: 'tabs', title: 'Memory buffer', tabs }];
}

export function conversationPanels(episode: Conversation, config: ConlConfig): Panel[] {
  const { initial, revised, summaries } = episode.outcome;
  const result = tally(episode, config);
  const agents = range(initial.length).map(agentName);
  return [
    questionPanel(episode.problem.input.task),
    roundsGrid(episode, result, agents),
    winsPanel('Blind rankings', result.initial, agents),
    winsPanel('Final rankings', result.final, agents),
    {
      kind: 'plot',
      title: 'Scores before and after',
      xLabel: 'Revision',
      yLabel: 'Bradley-Terry score',
      xTicks: ['Before', 'After'],
      series: agents.map((name, agent) => ({
        name,
        points: [result.initial, result.final].map(({ scores }, x) => [x, scores[agent] ?? 0]),
      })),
    },
    scoresTable(result, config),
    ...critiquePanels(result, agents),
    revisionsPanel(episode, initial, revised),
    ...summaryPanels(summaries),
  ];
}

export function votePanels(episode: Vote): Panel[] {
  const { rounds, summaries } = episode.outcome;
  const [first = [], ...later] = rounds;
  const last = later.at(-1);
  return [
    questionPanel(episode.problem.input.task),
    {
      kind: 'grid',
      title: 'Answers',
      note: `The most common answer of the last round: ${electedSolution(episode.outcome)?.answer ?? 'none'}`,
      rows: range(first.length).map(agentName),
      columns: rounds.map((_, round) => `Round ${round + 1}`),
      cells: first.map((own, agent) =>
        rounds.map((solutions, round) => solutionCell(episode, solutions[agent] ?? own, tagOfRound(round))),
      ),
    },
    ...(last ? [revisionsPanel(episode, first, last)] : []),
    ...summaryPanels(summaries),
  ];
}
