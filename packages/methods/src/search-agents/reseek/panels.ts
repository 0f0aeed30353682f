import { type Panel, type PanelStep, type Reward, type RichCell, range, type Series } from '@sparring/core';
import { evaluationNames, evaluationTable, latestBars, stepPlot } from '../../shared/charts';
import { asWritten, rolloutReward, type Searched, searchPanels } from '../../shared/search';
import { latest } from '../../shared/building';
import type { ReseekConfig } from './config';
import { SCORE_BINS } from './metrics';
import { type JudgedRollout, type Judgement, judgementsOf, thresholdOf } from './verdicts';

const WORDS = { yes: 'Yes', no: 'No' };

function verdictCell({ verdict, target }: Judgement): RichCell {
  if (verdict === null) return { text: 'No verdict', tone: 'warn' };
  if (target === null) return { text: WORDS[verdict] };
  return verdict === target
    ? { text: `${WORDS[verdict]}, as the target`, tone: 'good' }
    : { text: `${WORDS[verdict]}, against the target`, tone: 'bad' };
}

const queryOf = ({ steps }: JudgedRollout, turn: number) => {
  const action = steps[turn]?.action;
  return action?.kind === 'search' ? action.queries.join(' | ') : null;
};

/** A turn that follows passages is shown as two steps: its verdict, and its action. */
function splitTurn(shown: PanelStep, rollout: JudgedRollout, judgement: Judgement): PanelStep[] {
  const { generation, span, score, target, verdict, turn } = judgement;
  const text = rollout.steps[turn]?.text ?? '';
  const part = (from: number, to?: number) => asWritten({ text: text.slice(from, to) });
  const retry = [
    { label: 'Rejected query', value: queryOf(rollout, turn - 1) },
    { label: 'Next query', value: queryOf(rollout, turn) },
  ];
  const judge: PanelStep = {
    label: 'Judge',
    ...(span && { generation, span, text: part(0, span[1]) }),
    verdict: verdictCell(judgement),
    facts: [
      { label: 'Utility', value: score },
      { label: 'Target', value: target && WORDS[target] },
      ...(verdict === 'no' ? retry : []),
    ],
  };
  return [judge, span ? { ...shown, span: [span[1], text.length], text: part(span[1]) } : shown];
}

function sumPanel(episode: Searched<JudgedRollout>, rollout: JudgedRollout): Panel {
  const own = episode.rewards.filter((reward) => rollout.steps.some((step) => step.generation === reward.generation));
  const row = (label: string, { value, weight }: Reward) => [label, value, weight, value && value * weight];
  return {
    kind: 'table',
    title: 'The sum that is trained on',
    columns: ['Term', 'Reward', 'Weight', 'Product'],
    rows: [
      ...own.filter(({ name }) => name === 'verdict').map((reward, t) => row(`Verdict ${t + 1}`, reward)),
      ...own.filter(({ name }) => name === 'answer').map((reward) => row('Answer', reward)),
      ['Total', null, null, rolloutReward(episode, rollout)],
    ],
  };
}

export function episodePanels(episode: Searched<JudgedRollout>, config: ReseekConfig): Panel[] {
  if (config.verdicts === 'none') return searchPanels(episode);
  return searchPanels(episode, {
    step(shown, rollout, index) {
      if (config.verdicts === 'reranker') {
        const label = /<judge>(\w+)<\/judge>$/.exec(rollout.steps[index]?.observation ?? '')?.[1];
        return label ? { ...shown, facts: [{ label: "Reranker's label", value: label }] } : shown;
      }
      const judgement = judgementsOf(rollout, config).find(({ turn }) => turn === index);
      return judgement ? splitTurn(shown, rollout, judgement) : shown;
    },
    more: (rollout) => (episode.problem.game === 'rollout' ? [sumPanel(episode, rollout)] : []),
  });
}

export function overview({ config, series }: { config: ReseekConfig; series: Series }): Panel[] {
  const words = ['yes', 'no'];
  const values = words.map((said) => words.map((target) => latest(series, `policy/verdict/matrix/${said}_${target}`)));
  const matrix: Panel = {
    kind: 'matrix',
    title: 'Verdicts against their targets',
    note: "Shares of the latest step's searches. Missing verdicts make up the rest.",
    rows: ['Said Yes', 'Said No'],
    columns: ['Target Yes', 'Target No'],
    values,
  };
  const utility = { title: 'Utility scores', note: `By tenths. The threshold is ${thresholdOf(config)}.` };
  const farming = {
    title: 'Accuracy by number of searches',
    note: 'Each from the latest step that had such rollouts.',
  };
  const names = evaluationNames(series);
  return [
    ...evaluationTable(
      'Latest evaluation',
      series,
      { 'Exact match': 'em', Searches: 'searches', 'Verdict accuracy': 'verdict/accuracy' },
      { 'Macro average': names.length > 1 ? names : [] },
    ),
    ...stepPlot('Searches beside exact match', 'Mean per rollout', series, {
      Searches: 'policy/searches',
      'Exact match': 'policy/em',
      'Verdict reward': 'policy/verdict/reward',
    }),
    ...(values.flat().some((value) => value !== null) ? [matrix] : []),
    ...latestBars(utility, series, 'policy/utility', SCORE_BINS),
    ...latestBars(farming, series, 'policy/accuracy_by_searches', range(config.maxTurns + 1)),
  ];
}
