import { type Panel, type PanelStep, type RichCell, type Tone, type TreeNode, totalReward } from '@sparring/core';
import { asWritten, passagesOf, questionPanel, standardized } from '../../shared/search';
import type { SlateConfig } from './config';
import { totalsOf } from './rewards';
import type { Candidate, Level, Path, SlateEpisode } from './tree';

const signed = (value: number | null | undefined, digits = 0) =>
  typeof value === 'number' ? `${value > 0 ? '+' : value < 0 ? '−' : ''}${Math.abs(value).toFixed(digits)}` : 'none';
const percent = (probability = 0) => `${Math.round(100 * probability)}%`;
const toneOf = (value: number | null): Tone =>
  value === null ? 'warn' : value > 0 ? 'good' : value < 0 ? 'bad' : 'muted';

function actionText({ action }: Candidate): string {
  if (action.kind === 'answer') return `Answer: ${action.answer}`;
  return action.kind === 'search' ? `Search: ${action.queries.join(' | ')}` : 'No valid action';
}

function verdictOf({ rewards }: SlateEpisode, { generation, action }: Candidate): RichCell {
  if (action.kind === 'invalid') return { text: 'No valid action', tone: 'warn' };
  const scores = rewards.filter((reward) => reward.generation === generation && reward.name !== 'early');
  return {
    text: scores
      .map(({ name, value }) => `${name} ${value === null ? 'failed' : signed(value, value % 1 && 2)}`)
      .join(', '),
    tone: toneOf(totalReward(scores, generation)),
  };
}

function candidateStep(episode: SlateEpisode, path: Path, t: number, j: number): PanelStep[] {
  const level = path.levels[t];
  const candidate = level?.candidates[j];
  if (!level || !candidate) return [];
  const { generation, action, verdicts, grade } = candidate;
  const drawn = level.chosen === j;
  const hits = drawn ? path.steps[t]?.hits : undefined;
  const several = level.candidates.length > 1;
  return [
    {
      label: `Step ${t + 1}${several ? `, candidate ${j + 1}${drawn ? ' (drawn)' : ''}` : ''}`,
      generation,
      text: asWritten(candidate),
      query: action.kind === 'search' ? action.queries.join(' | ') : undefined,
      passages: hits && passagesOf(hits, episode.problem.input.task.answers),
      verdict: verdictOf(episode, candidate),
      facts: [
        ...verdicts.map(({ rubric, reason }) => ({ label: `On the ${rubric}`, value: reason })),
        ...(grade?.reason ? [{ label: 'On the answer', value: grade.reason }] : []),
        ...(several ? [{ label: 'Chance of being drawn', value: percent(level.probabilities[j]) }] : []),
      ],
    },
  ];
}

/** Each level hangs under the candidate that was drawn before it. */
function treeOf(episode: SlateEpisode, [level, ...later]: readonly Level[], std: SlateConfig['std']): TreeNode[] {
  if (!level) return [];
  const advantages = standardized(totalsOf(episode.rewards, level), std);
  return level.candidates.map((candidate, j) => {
    const { reward, advantage } = advantages[j] ?? {};
    const drawn = level.chosen === j;
    const figures = `reward ${signed(reward, 2)} · advantage ${signed(advantage, 2)} · chance ${percent(level.probabilities[j])}`;
    return {
      label: `${actionText(candidate)}${drawn ? ' (drawn)' : ''}`,
      detail: `${verdictOf(episode, candidate).text} · ${figures}`,
      tone: drawn ? 'good' : 'muted',
      event: candidate.generation,
      ...(drawn && later.length > 0 && { children: treeOf(episode, later, std) }),
    };
  });
}

function pathPanel(episode: SlateEpisode, path: Path, title: string): Panel {
  return {
    kind: 'steps',
    title,
    note: `Ended by: ${path.ending.replace('_', ' ')}. ${path.error ?? ''}`.trim(),
    steps: path.levels.flatMap(({ chosen }, t) => candidateStep(episode, path, t, chosen ?? 0)),
  };
}

export function slatePanels(episode: SlateEpisode, { sampling, std }: SlateConfig): Panel[] {
  const question = questionPanel(episode.problem.input.task);
  const { rollouts } = episode.outcome;
  if (sampling === 'full_trajectory') {
    const tabs = rollouts.map((path) => ({ label: path.id, panels: [pathPanel(episode, path, 'Steps')] }));
    return [question, { kind: 'tabs', title: 'Rollouts', tabs }];
  }
  const ofPath = (path: Path): Panel[] => [
    {
      kind: 'tree',
      title: 'Tree',
      note: 'Siblings share a prefix and a baseline, and all are trained. The draw favours high rewards, so it has seen the gold answer.',
      nodes: treeOf(episode, path.levels, std),
    },
    pathPanel(episode, path, 'Drawn path'),
    {
      kind: 'tabs',
      title: 'Candidates',
      tabs: path.levels.map(({ candidates }, t) => {
        const steps = candidates.flatMap((_, j) => candidateStep(episode, path, t, j));
        return { label: `Step ${t + 1}`, panels: [{ kind: 'steps', title: 'From one prefix', steps }] };
      }),
    },
  ];
  return [question, ...rollouts.flatMap(ofPath)];
}
