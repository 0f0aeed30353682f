import { type Context, type Metrics, type Panel, type Reward, share, type Task } from '@sparring/core';
import { fenceData, qaF1 } from '@sparring/graders';
import { z } from 'zod';
import { hitsOf, lastWritten, protocolOf } from '../proposing';
import {
  answerScore,
  hasFailed,
  lastTurn,
  meanOf,
  outcomeReward,
  rolloutsIn,
  type SearchEpisode,
  type SearchGame,
  type SearchRollout,
  searchGame,
  searchPanels,
  under,
} from '../search';
import type { EveConfig } from './config';
import { SOLVER } from './prompts';
import { quotedFrom } from './quotation';
import type { EveState } from './state';

/** `support` is null where the judge gave no verdict, and absent where none was asked. */
type Quoting = SearchRollout & { support?: { supports: boolean; reason: string } | null };
type Solving = SearchGame<EveConfig, EveState, Quoting>;

const goldEvidence = ({ meta }: Task) => (typeof meta?.evidence === 'string' ? meta.evidence : undefined);
const evidenceOf = (rollout: SearchRollout) =>
  quotedFrom(hitsOf(rollout), lastWritten(rollout, SOLVER, 'evidence')).evidence;
const verdict = z.object({ reason: z.string(), supports: z.boolean() });

/** Paid even when the answer is wrong. */
export function overlapReward(rollout: SearchRollout, gold: string, weight: number): Reward {
  const evidence = evidenceOf(rollout);
  const explanation = { formula: 'f1({evidence}, {gold})', inputs: { evidence, gold } };
  return {
    name: 'evidence',
    generation: lastTurn(rollout),
    value: qaF1(evidence, [gold], false),
    weight,
    status: 'ok',
    explanation,
  };
}

async function judged(ctx: Context<EveConfig>, task: Task, rollout: SearchRollout): Promise<Quoting> {
  const evidence = evidenceOf(rollout);
  if (!evidence) return { ...rollout, support: { supports: false, reason: 'It gave no evidence.' } };
  const blocks = { question: task.question, answer: task.answers.join(' | '), evidence };
  const content = ctx.prompt(
    'support',
    Object.fromEntries(Object.entries(blocks).map(([name, text]) => [name, fenceData(name, text)])),
  );
  const result = await ctx.judge({
    id: `${rollout.id}/support`,
    parent: lastTurn(rollout),
    messages: [{ role: 'user', content }],
    schema: verdict,
  });
  return { ...rollout, support: result.ok ? result.value : null };
}

function evidenceMetrics(episodes: readonly SearchEpisode<Quoting>[]): Metrics {
  const all = rolloutsIn(episodes).filter(({ rollout }) => !hasFailed(rollout));
  const ruled = all.filter(({ rollout }) => rollout.support);
  return {
    evidence_share: share(all, ({ rollout }) => evidenceOf(rollout) !== ''),
    evidence_f1: meanOf(
      episodes.flatMap(({ rewards }) => rewards),
      ({ name, value }) => (name === 'evidence' ? value : null),
    ),
    support_rate: share(ruled, ({ rollout }) => rollout.support?.supports === true),
    joint_rate: share(
      ruled,
      ({ rollout, golds }) => rollout.support?.supports === true && answerScore('em', rollout.answer, golds) === 1,
    ),
    unjudged_share: share(
      all.filter(({ rollout }) => rollout.support !== undefined),
      ({ rollout }) => rollout.support === null,
    ),
  };
}

function quotationPanels(task: Task, rollout: Quoting): Panel[] {
  const [gold, given] = [goldEvidence(task), evidenceOf(rollout)];
  const { support } = rollout;
  const ruling = support
    ? `${support.supports ? 'Supports' : 'Does not support'} the gold answer. ${support.reason}`
    : undefined;
  if (gold === undefined)
    return [
      { kind: 'text', title: 'Evidence', note: support === null ? 'The judge gave no verdict.' : ruling, text: given },
    ];
  return [
    {
      kind: 'diff',
      title: 'Evidence',
      note: "Before: the proposer's. After: the solver's.",
      before: gold,
      after: given,
    },
  ];
}

const plain = searchGame<EveConfig, EveState>((ctx, { question }) => protocolOf(ctx, SOLVER, { question }));
const metrics: Required<Solving>['metrics'] = (episodes, view) => ({
  ...plain.metrics(episodes, view),
  ...evidenceMetrics(episodes),
});

export const answerGame: Solving = {
  ...plain,
  async play(ctx, input) {
    const { rollouts } = await plain.play(ctx, input);
    return {
      rollouts: ctx.config.judgeEvidence
        ? await Promise.all(rollouts.map((each) => judged(ctx, input.task, each)))
        : rollouts,
    };
  },
  metrics,
  panels: (episode) =>
    searchPanels(episode, { more: (rollout) => quotationPanels(episode.problem.input.task, rollout) }),
};

export const solveGame: Solving = {
  ...answerGame,
  play: plain.play,
  score: ({ problem: { input }, outcome }, { config }) =>
    outcome.rollouts.flatMap((each) => [
      outcomeReward(each, input.task, 'em'),
      ...(hasFailed(each) ? [] : [overlapReward(each, goldEvidence(input.task) ?? '', config.evidenceWeight)]),
    ]),
  metrics: (episodes, view) => under('solver', metrics(episodes, view)),
};
