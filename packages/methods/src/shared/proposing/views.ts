import { type Metrics, type Panel, range, type Span, share } from '@sparring/core';
import { qaExact } from '@sparring/graders';
import { shares } from '../charts';
import { hasFailed, lastTurn, meanOf, type RolloutViews, rolloutPanels, rolloutReward, searchesOf } from '../search';
import type { ProposingConfig } from './config';
import { formatParts, type Proposal, tally } from './proposal';
import { FLAWS, type ProposingEpisode } from './rewards';

export function proposalsIn<P extends Proposal>(episodes: readonly ProposingEpisode<P>[]) {
  return episodes.flatMap((episode) =>
    episode.outcome.proposals
      .filter((each) => !hasFailed(each))
      .map((proposal) => ({ episode, proposal, hops: episode.problem.input.hops })),
  );
}

export function proposalMetrics(episodes: readonly ProposingEpisode[], config: ProposingConfig): Metrics {
  const all = proposalsIn(episodes);
  const tried = all.filter(({ proposal }) => proposal.tries.length > 0);
  const parts = all.map(({ episode, proposal, hops }) => formatParts(proposal, episode.outcome.source, hops, config));
  const rewards = episodes.flatMap((episode) => episode.rewards);
  const terms = [...new Set(rewards.map(({ name }) => name))];
  const hopCounts = range(config.hopMix.length).map((i) => i + 1);
  const ofHops = (count: number) => all.filter(({ hops }) => hops === count).map(({ proposal }) => proposal);
  return {
    reward: meanOf(all, ({ episode, proposal }) => rolloutReward(episode, proposal)),
    searches: meanOf(all, ({ proposal }) => searchesOf(proposal).length),
    extra_search_share: share(all, ({ proposal, hops }) => searchesOf(proposal).length >= hops),
    leaked_share: share(all, ({ proposal }) => proposal.flaw === 'leaked'),
    distinct: all.length > 0 ? new Set(all.map(({ proposal }) => proposal.question)).size / all.length : null,
    ...Object.fromEntries([
      ...terms.map((term) => [`term/${term}`, meanOf(rewards, ({ name, value }) => (name === term ? value : null))]),
      ...(['think', 'tool', 'answer'] as const).map((part) => [`format/${part}`, meanOf(parts, (each) => each[part])]),
      ...hopCounts.map((hops) => [`valid_by_hops/${hops}`, share(ofHops(hops), ({ flaw }) => !flaw)]),
      ...hopCounts.map((hops) => [`pass_by_hops/${hops}`, meanOf(ofHops(hops), passRate)]),
    ]),
    ...shares('right_tries', range(config.tries + 1), tried, ({ proposal }) => tally(proposal).right),
  };
}

export function passRate(proposal: Proposal): number | null {
  const { right, of } = tally(proposal);
  return of > 0 ? right / of : null;
}

function triesPanel(proposal: Proposal): Panel[] {
  if (proposal.tries.length === 0) return [];
  const { right, of } = tally(proposal);
  const rows = proposal.tries.map((each) => {
    const good = each.grade?.correct ?? qaExact(each.answer ?? '', [proposal.answer ?? '']);
    return [
      { text: each.id, event: lastTurn(each) },
      each.steps.flatMap(({ action }) => (action.kind === 'search' ? action.queries : [])).join(' → ') || null,
      { text: each.answer ?? each.ending.replace('_', ' '), tone: good ? ('good' as const) : ('bad' as const) },
    ];
  });
  return [{ kind: 'table', title: `Tries: ${right} of ${of} right`, columns: ['Try', 'Queries', 'Answer'], rows }];
}

/** The source, and each proposal as its chain of searches, with the solver's tries. */
export function proposalPanels<P extends Proposal>(
  episode: ProposingEpisode<P>,
  views: RolloutViews<P> & { highlights?: Span[] } = {},
): Panel[] {
  const { source, proposals } = episode.outcome;
  const { hops } = episode.problem.input;
  const note = `Asked for a question of ${hops} ${hops === 1 ? 'hop' : 'hops'}. The solver never sees this passage.`;
  const rollouts = rolloutPanels(episode, proposals, [], {
    step(shown, proposal, index) {
      const { flaw, question, answer, steps } = proposal;
      const final = steps[index]?.action.kind === 'answer' && {
        label: 'Question',
        verdict: flaw ? { text: FLAWS[flaw], tone: 'warn' as const } : { text: 'Valid', tone: 'good' as const },
        facts: [
          { label: 'Question', value: question },
          { label: 'Answer', value: answer },
        ],
      };
      const step = { ...shown, ...final };
      return views.step?.(step, proposal, index) ?? step;
    },
    more: (proposal) => [...triesPanel(proposal), ...(views.more?.(proposal) ?? [])],
  });
  return [
    { kind: 'document', title: `Source: ${source.title}`, note, text: source.text, highlights: views.highlights ?? [] },
    ...rollouts,
  ];
}
