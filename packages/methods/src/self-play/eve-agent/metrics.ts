import { type Metrics, range, share } from '@sparring/core';
import { type ProposingEpisode, proposalMetrics, proposalsIn } from '../../shared/proposing';
import { answerScore, hasFailed, meanOf, rolloutsIn, type SearchEpisode } from '../../shared/search';
import type { EveConfig } from './config';
import { type Backed, evidenceOf, gainOf, type Quoting } from './evidence';

export function metrics(episodes: readonly ProposingEpisode<Backed>[], config: EveConfig): Metrics {
  const valid = proposalsIn(episodes).filter(({ proposal }) => !proposal.flaw);
  const byHops = range(config.hopMix.length).map((i) => [
    `gain_by_hops/${i + 1}`,
    meanOf(valid, ({ proposal, hops }) => (hops === i + 1 ? gainOf(proposal) : null)),
  ]);
  return {
    ...proposalMetrics(episodes, config),
    verbatim_share: share(valid, ({ proposal }) => proposal.found !== null),
    evidence_tokens: meanOf(valid, ({ proposal }) => proposal.tokens),
    'verifier/with_evidence': meanOf(valid, ({ proposal }) => proposal.sides?.shown.accuracy),
    'verifier/without': meanOf(valid, ({ proposal }) => proposal.sides?.hidden.accuracy),
    ...Object.fromEntries(byHops),
  };
}

export function evidenceMetrics(episodes: readonly SearchEpisode<Quoting>[]): Metrics {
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
