import type { Cell, Panel, PanelStep, RichCell } from '@sparring/core';
import { statusTone } from '../../shared/answer-game';
import { passagesOf, questionPanel, searchPanels, spansOf } from '../../shared/search';
import type { Answered } from './answering';
import type { BaselineEpisode } from './baseline';
import type { S3Config } from './config';
import { againstRag } from './metrics';
import type { S3Episode, Search } from './play';
import { documentLines } from './protocol';
import { type Mark, type ServedBlock, servedHits } from './serving';

const MARKS: Record<Mark, RichCell> = {
  selected: { text: 'Selected', tone: 'good' },
  default: { text: 'Served by default', tone: 'warn' },
  dropped: { text: 'Dropped', tone: 'muted' },
  duplicate: { text: 'Duplicate', tone: 'muted' },
};

function verdictOf({ grade }: Answered): RichCell {
  return { text: grade.status === 'ok' ? 'Right' : grade.status.replace('_', ' '), tone: statusTone(grade.status) };
}

const markedPassages = ({ hits, marks }: ServedBlock, golds: readonly string[]) =>
  passagesOf(hits, golds).map((passage, i) => ({ ...passage, mark: MARKS[marks[i] ?? 'dropped'] }));

function comparison({ events, outcome, problem }: S3Episode, { answered, blocks }: Search): Panel[] {
  if (!answered) return [];
  const row = (label: string, each: Answered): Cell[] => [
    // In training the baseline was played in an earlier stage.
    { text: label, event: events.find(({ id }) => id === each.generation)?.id },
    each.text,
    verdictOf(each),
    each.grade.reason ?? each.decidedBy,
  ];
  const text = documentLines(servedHits(blocks));
  return [
    { kind: 'document', title: 'Served to the generator', text, highlights: spansOf(text, problem.input.task.answers) },
    {
      kind: 'table',
      title: 'Against plain RAG',
      note: `Result: ${againstRag(answered, outcome.baseline)?.replace('_', ' ') ?? 'unknown'}.`,
      columns: ['Passages from', "The generator's answer", 'Verdict', 'Check'],
      rows: [row('Plain RAG', outcome.baseline), row('The searcher', answered)],
    },
  ];
}

export function searcherPanels(episode: S3Episode): Panel[] {
  const { question, answers } = episode.problem.input.task;
  return searchPanels<Search>(episode, {
    step(shown, { blocks, steps, answered }, i) {
      const block = blocks.find(({ generation }) => generation === shown.generation);
      const own: PanelStep = { ...shown, passages: block && markedPassages(block, answers), facts: undefined };
      if (steps[i]?.action.kind === 'answer') own.label = 'Stop';
      if (answered && i === steps.length - 1) {
        own.verdict = verdictOf(answered);
        own.facts = [{ label: "The generator's answer", value: { text: answered.text, event: answered.generation } }];
      }
      const first = i === 0 ? blocks.filter(({ generation }) => generation === null) : [];
      return [
        ...first.map((each) => ({ label: 'First block', query: question, passages: markedPassages(each, answers) })),
        own,
      ];
    },
    more: (rollout) => comparison(episode, rollout),
  });
}

export function baselinePanels({ problem, outcome: { baseline } }: BaselineEpisode, { baselineK }: S3Config): Panel[] {
  const { task } = problem.input;
  if (!baseline) return [questionPanel(task), { kind: 'text', title: 'Dropped', text: 'Its answer is a yes or a no.' }];
  const passages = passagesOf(baseline.hits.slice(0, baselineK), task.answers);
  const steps: PanelStep[] = [
    ...(passages.length > 0 ? [{ label: 'Search', query: task.question, passages }] : []),
    { label: 'Answer', generation: baseline.generation, text: baseline.text, verdict: verdictOf(baseline) },
  ];
  return [questionPanel(task), { kind: 'steps', title: 'Without a searcher', steps }];
}
