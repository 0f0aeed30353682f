import { type Cell, type Panel, type PlotSeries, range, type Series, type TreeNode } from '@sparring/core';
import { evaluationTable, stepPlot } from '../../shared/charts';
import type { MasksearchConfig } from './config';
import { stagesOf } from './stages';
import { type MaskStage, type MaskState, tallyOf, total } from './state';

function funnel({ tallies }: MaskState, { maxMasks }: MasksearchConfig): Panel[] {
  const levels = range(maxMasks).map((i) => i + 1);
  const rows = tallies
    .filter(({ job }) => job.kind === 'items' || job.kind === 'write')
    .map(({ stage, job, tried, withSpans, kept }): Cell[] => [
      stage,
      total(tried),
      job.kind === 'items' ? withSpans : null,
      total(kept),
      ...levels.map((masks) => (tried[masks] ? `${kept[masks] ?? 0} of ${tried[masks]}` : (kept[masks] ?? null))),
    ]);
  const columns = ['Stage', 'Tried', 'With spans', 'Kept', ...levels.map((masks) => `k = ${masks}`)];
  return rows.length > 0 ? [{ kind: 'table', title: 'Data', note: 'k is the number of masks.', columns, rows }] : [];
}

/** The stages that trained each model, as far as the run has come. Each begins from the one above it. */
function lineage(state: MaskState, config: MasksearchConfig): Panel[] {
  const questionSteps = state.tallies.reduce(
    (steps, each) => steps + (each.job.kind === 'train' && each.job.from === 'train' ? each.steps : 0),
    0,
  );
  const reached: MaskStage[] = [];
  for (const stage of stagesOf({ config, state }, questionSteps)) {
    if (stage.kind === 'build' && (tallyOf(state, stage.name)?.steps ?? 0) < stage.steps) break;
    reached.push(stage);
  }
  const modelOf = (stage: MaskStage) => (stage.kind === 'sft' && config.teacher === 'separate' ? stage.role : 'policy');
  const nodeOf = (stage: MaskStage): TreeNode[] => {
    const data = stage.kind === 'sft' ? stage.data : stage.job?.kind === 'train' && stage.job.from;
    return data ? [{ label: stage.name, detail: `${stage.steps} steps on ${data}` }] : [];
  };
  const nodes = ['teacher', 'policy']
    .map((label) => ({ label, children: reached.filter((stage) => modelOf(stage) === label).flatMap(nodeOf) }))
    .filter(({ children }) => children.length > 0);
  const note = 'Each stage starts from the checkpoint that the one above it ended on.';
  return nodes.length > 0 ? [{ kind: 'tree', title: 'Stages of each model', note, nodes }] : [];
}

function checks(state: MaskState): Panel[] {
  const kinds = [...new Set(state.checks.flatMap(({ byMasks }) => Object.keys(byMasks)))].sort();
  const series = kinds.map(
    (masks): PlotSeries => ({
      name: masks === '0' ? 'Questions' : `k = ${masks}`,
      points: state.checks.flatMap(({ byMasks }, i): PlotSeries['points'] => {
        const score = byMasks[masks];
        return typeof score === 'number' ? [[i, score]] : [];
      }),
    }),
  );
  // A label where a phase, such as a level of the curriculum, has its first check.
  const xTicks = state.checks.map(({ phase }, i) => (phase === state.checks[i - 1]?.phase ? '' : phase));
  return series.length > 0
    ? [{ kind: 'plot', title: 'Held-out checks', xLabel: 'Check', yLabel: 'Answer reward', xTicks, series }]
    : [];
}

export function overview(state: MaskState | null, config: MasksearchConfig, series: Series): Panel[] {
  const note = 'Recall that rises with the length of answers, while the judge falls, is being gamed.';
  return [
    ...(state ? [...lineage(state, config), ...funnel(state, config), ...checks(state)] : []),
    ...stepPlot('Recall and the judge', 'Score', series, { Recall: 'policy/recall', Judge: 'policy/judge_score' }).map(
      (plot) => ({ ...plot, note }),
    ),
    ...stepPlot('Length of answers', 'Words', series, { Answer: 'policy/answer_words' }),
    ...evaluationTable('Latest evaluation', series, { Recall: 'recall', EM: 'em', Grader: 'judge_score' }),
  ];
}
