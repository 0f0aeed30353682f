import type { Cell, Panel, PanelStep, View } from '@sparring/core';
import { statusTone } from '../../shared/answer-game';
import { lastTurn, rolloutReward, type SearchRollout, searchPanels } from '../../shared/search';
import { hasTool, type MashConfig, PENALTIES } from './config';
import { LIMIT_WARNING } from './help';
import type { MashEpisode } from './metrics';
import { abstains, requestsOf } from './play';
import { answerOf, fewestOf, helpFactor } from './rewards';
import type { MashState } from './state';

type Settings = View<MashConfig, MashState>;

function stepView(shown: PanelStep, rollout: SearchRollout, turn: number, config: MashConfig): PanelStep {
  const step = rollout.steps[turn];
  if (step?.action.kind === 'answer' && !hasTool(config) && abstains(rollout, config))
    return { ...shown, verdict: { text: 'Abstains', tone: 'muted' } };
  if (step?.action.kind !== 'search') return shown;
  const count = requestsOf({ steps: rollout.steps.slice(0, turn + 1) });
  const facts = [
    { label: 'Searches so far', value: count },
    ...(count === 1 ? [{ label: 'Without the tool', value: 'The rollout ends here, as an abstention.' }] : []),
  ];
  const refused = step.observation === LIMIT_WARNING;
  return { ...shown, facts, ...(refused && { verdict: { text: 'Past the limit, and counted', tone: 'warn' } }) };
}

/** The siblings by their number of searches, with what each penalty would pay them. */
function penaltyTable(episode: MashEpisode, view: Settings): Panel {
  const fewest = fewestOf(episode, view);
  const penalties = PENALTIES.filter((penalty) => penalty !== 'none');
  const rows = [...episode.outcome.rollouts]
    .sort((a, b) => requestsOf(a) - requestsOf(b))
    .map((rollout): Cell[] => {
      const { status, value } = answerOf(episode, rollout);
      const factor = (penalty: MashConfig['penalty']) =>
        fewest && status === 'ok' ? helpFactor(penalty, requestsOf(rollout), fewest.n, view.config).value : null;
      return [
        { text: rollout.id, event: lastTurn(rollout) },
        requestsOf(rollout),
        { text: status === 'ok' ? 'Right' : status.replace('_', ' '), tone: statusTone(status) },
        factor(view.config.penalty),
        rolloutReward(episode, rollout),
        ...penalties.map((penalty) => value && value * (factor(penalty) ?? 0)),
      ];
    });
  return {
    kind: 'table',
    title: 'The price of help',
    note: fewest
      ? `n = ${fewest.n}, set by ${fewest.by ?? 'an earlier visit to the question'}.`
      : 'No rollout is right, so there is no n.',
    columns: ['Rollout', 'Searches m', 'Answer', 'r_help', 'Reward', ...penalties.map((penalty) => `Under ${penalty}`)],
    rows,
  };
}

export function episodePanels(episode: MashEpisode, view: Settings): Panel[] {
  const { known } = episode.problem.input;
  const [question, ...rest] = searchPanels(episode, {
    step: (shown, rollout, turn) => stepView(shown, rollout, turn, view.config),
  });
  const probe: Panel = {
    kind: 'facts',
    title: 'Knowledge probe',
    items: [{ label: "Share of the untrained model's answers that were right", value: known ?? null }],
  };
  const priced = episode.problem.game === 'rollout' && hasTool(view.config);
  return [
    question as Panel,
    ...(known === undefined ? [] : [probe]),
    ...(priced ? [penaltyTable(episode, view)] : []),
    ...rest,
  ];
}
