import type { Panel, PanelStep, Task } from '@sparring/core';
import { qaExact } from '@sparring/graders';
import { holdsGold, passagesOf, questionPanel, rolloutPanels, stepsOf } from '../../shared/search';
import type { MasksearchConfig } from './config';
import { fillsIn, itemOf } from './masking';
import { isSource } from './metrics';
import { type MaskEpisode, type Rollout, recallScores } from './rewards';
import type { WrittenEpisode } from './trajectories';

const goldsOf = (task: Task) => itemOf(task)?.blanks.map(({ text }) => text) ?? task.answers;

function taskPanel(task: Task): Panel {
  if (!itemOf(task)) return questionPanel(task);
  return {
    kind: 'text',
    title: 'Masked paragraph',
    text: task.question,
    note: `Hidden from the model: ${goldsOf(task).join(' | ')}`,
  };
}

/** A search for an item is rated by how many of the hidden spans it shows. */
function itemStep(shown: PanelStep, { steps }: Rollout, index: number, task: Task): PanelStep {
  const [item, hits] = [itemOf(task), steps[index]?.hits];
  if (!item) return shown;
  if (!hits) return { ...shown, facts: undefined };
  const golds = goldsOf(task);
  const found = golds.filter((gold) => holdsGold(hits, [gold])).length;
  const passages = hits.flatMap((hit) =>
    passagesOf([hit], golds).map((passage) =>
      isSource(hit, item) ? { ...passage, mark: { text: 'Source page', tone: 'warn' as const } } : passage,
    ),
  );
  const text = `Passages hold ${found} of ${golds.length} hidden`;
  return { ...shown, passages, verdict: { text, tone: found === golds.length ? 'good' : 'muted' } };
}

function answerPanels({ answer, grade, verdict }: Rollout, task: Task, config: MasksearchConfig): Panel[] {
  if (answer === null) return [];
  const { recall, penalty } = recallScores(answer, task, config);
  const ruling = grade ?? verdict;
  const scores: Panel = {
    kind: 'facts',
    title: 'The answer under each reward',
    note: ruling?.reason,
    items: [
      { label: 'Judge', value: ruling ? (ruling.score ?? 'failed') : 'not asked' },
      { label: 'Recall', value: recall },
      { label: 'Recall less the length penalty', value: recall - penalty },
    ],
  };
  const [item, paragraph = ''] = [itemOf(task), task.answers[0]];
  if (!item) return [scores];
  const fills = fillsIn(answer, paragraph, item.blanks);
  const rows = item.blanks.map(({ text }, i) => {
    const fill = fills[i] ?? null;
    if (fill === null) return [i + 1, text, { text: 'The text around it was changed', tone: 'warn' as const }];
    return [i + 1, text, { text: fill, tone: qaExact(fill, [text]) ? ('good' as const) : ('bad' as const) }];
  });
  const diff: Panel[] =
    answer === paragraph
      ? []
      : [{ kind: 'diff', title: 'From the paragraph to the answer', before: paragraph, after: answer }];
  return [{ kind: 'table', title: 'Masks', columns: ['Mask', 'Hidden', 'Filled in'], rows }, ...diff, scores];
}

export function rolloutPanelsOf(episode: MaskEpisode, config: MasksearchConfig): Panel[] {
  const { task } = episode.problem.input;
  return [
    taskPanel(task),
    ...rolloutPanels(episode, episode.outcome.rollouts, goldsOf(task), {
      step: (shown, rollout, i) => itemStep(shown, rollout, i, task),
      more: (rollout) => answerPanels(rollout, task, config),
    }),
  ];
}

export function trajectoryPanels(episode: WrittenEpisode, kept: boolean, config: MasksearchConfig): Panel[] {
  const { task, round } = episode.problem.input;
  const { author, rollout } = episode.outcome;
  const writerOf = (step: PanelStep, i: number) => {
    if (author !== 'team') return author === 'rule' ? 'A rule' : `Teacher ${round}`;
    return `${i === 0 ? 'Planner' : 'Observer'}${step.passages ? '; queries by the rewriter' : ''}`;
  };
  const steps = stepsOf(episode, rollout, goldsOf(task)).map((shown, i) => ({
    ...itemStep(shown, rollout, i, task),
    generation: author === 'rule' ? undefined : shown.generation,
    facts: [{ label: 'Written by', value: writerOf(shown, i) }],
  }));
  const note =
    `${kept ? 'Kept for SFT.' : 'Rejected.'} Ended by: ${rollout.ending.replace('_', ' ')}. ${rollout.error ?? ''}`.trim();
  return [taskPanel(task), { kind: 'steps', title: 'Trajectory', note, steps }, ...answerPanels(rollout, task, config)];
}
