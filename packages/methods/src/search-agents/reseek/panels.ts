import type { Panel, PanelStep, Reward, RichCell } from '@sparring/core';
import { asWritten, rolloutReward, type Searched, searchPanels } from '../../shared/search';
import type { ReseekConfig } from './config';
import { type JudgedRollout, type Judgement, judgementsOf } from './verdicts';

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
