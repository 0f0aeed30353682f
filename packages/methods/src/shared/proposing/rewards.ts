import { type Credit, episodesOf, groupAdvantages, groupBy, type Reward, type ScoredEpisode } from '@sparring/core';
import { endsCutOff, unreadStatus } from '../cut-off';
import { hasFailed, lastTurn, outcomeReward, rolloutReward, turnCredits } from '../search';
import type { ProposingConfig } from './config';
import { type Brief, difficulty, formatParts, formatScore, type Proposal, type Proposed, tally } from './proposal';

export type ProposingEpisode<P extends Proposal = Proposal> = ScoredEpisode<Brief, Proposed<P>>;

export const FLAWS = { empty: 'The question or the answer is missing.', leaked: 'The question holds its own answer.' };

/** `unpaid` lists the flaws that forfeit even this reward. */
export function formatReward(
  proposal: Proposal,
  { outcome, problem }: Pick<ProposingEpisode, 'outcome' | 'problem'>,
  config: ProposingConfig,
  unpaid: readonly Proposal['flaw'][],
): Reward {
  if (hasFailed(proposal)) return { ...outcomeReward(proposal, { answers: [] }, 'em'), name: 'format' };
  const { flaw } = proposal;
  const inputs = formatParts(proposal, outcome.source, problem.input.hops, config);
  const forfeited = unpaid.includes(flaw);
  const flawed = unreadStatus(flaw === 'empty' && endsCutOff(proposal));
  return {
    name: 'format',
    generation: lastTurn(proposal),
    value: forfeited ? 0 : formatScore(inputs),
    weight: config.formatWeight,
    status: flaw ? flawed : 'ok',
    explanation: {
      ...(forfeited ? { formula: '0', inputs: {} } : { formula: '(1 + {think} + {tool} + {answer}) / 4', inputs }),
      note: flaw ? FLAWS[flaw] : undefined,
    },
  };
}

export function difficultyReward(proposal: Proposal): Reward[] {
  if (proposal.tries.length === 0) return [];
  const { right, of } = tally(proposal);
  const failure = proposal.tries.find((each) => hasFailed(each) || each.grade?.score === null);
  const lost = of < 2 && failure;
  return [
    {
      name: 'difficulty',
      generation: lastTurn(proposal),
      value: lost ? null : difficulty(right, of),
      weight: 1,
      status: lost ? (failure.grade?.status ?? 'tool_failed') : 'ok',
      explanation: {
        formula: '({tries} − {right}) / ({tries} − 1), or 0 if all or none are right',
        inputs: { tries: of, right },
        note: failure && `Not all tries count: ${failure.error ?? failure.grade?.reason}`,
      },
    },
  ];
}

/** A prompt has one rollout, so its baseline is the batch's other questions of as many hops. */
export function hopCredit(scored: readonly ScoredEpisode[], game: string): Credit[] {
  const all = episodesOf<Brief, Proposed>(scored, game).flatMap((episode) =>
    episode.outcome.proposals.map((proposal) => ({ episode, proposal })),
  );
  return [...groupBy(all, ({ episode }) => episode.problem.input.hops)].flatMap(([hops, members]) => {
    const advantages = groupAdvantages(
      members.map(({ episode, proposal }) => rolloutReward(episode, proposal)),
      'mean_std',
    );
    return members.flatMap(({ episode, proposal }, i) =>
      turnCredits(episode, proposal, `${hops}-hop questions`, advantages[i]),
    );
  });
}
