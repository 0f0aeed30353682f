import { type Context, type Game, type Metrics, type Panel, type Passage, range, share } from '@sparring/core';
import {
  difficultyReward,
  formatReward,
  type Proposed,
  type ProposingEpisode,
  proposalMetrics,
  proposalPanels,
  proposalsIn,
  propose,
  protocolOf,
  tryOut,
} from '../../shared/proposing';
import { meanOf, under } from '../../shared/search';
import type { EveConfig } from './config';
import { type Backed, evidenceFault, evidenceRewards, gainOf, verify, withEvidence } from './evidence';
import { PROPOSER, SOLVER } from './prompts';
import { type Cluster, cluster, KINDS } from './selector';
import type { EveBrief, EveState } from './state';

type Proposing = Game<EveConfig, EveState, EveBrief, Proposed<Backed>>;

async function play(
  ctx: Context<EveConfig>,
  brief: EveBrief,
  check: (proposal: Backed) => Promise<Backed>,
): Promise<Proposed<Backed>> {
  const { source, proposals } = await propose(ctx, PROPOSER, brief, {
    values: { kind: KINDS[brief.pull?.kind ?? 0] ?? '' },
  });
  return {
    source,
    proposals: await Promise.all(proposals.map(async (each) => check(await withEvidence(ctx, each, source)))),
  };
}

function metrics(episodes: readonly ProposingEpisode<Backed>[], config: EveConfig): Metrics {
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

function evidencePanels(proposal: Backed, config: EveConfig): Panel[] {
  if (proposal.flaw) return [];
  const { evidence, found, sides } = proposal;
  const note = evidenceFault(proposal, config);
  const quoted: Panel = found
    ? {
        kind: 'document',
        title: `Evidence, in "${found.hit.title}"`,
        note,
        text: found.hit.text,
        highlights: [found.span],
      }
    : { kind: 'text', title: 'Evidence, found in no passage', note, text: evidence };
  if (!sides?.shown.answers.length) return [quoted];
  const rows = sides.shown.answers.map((_, i) =>
    [sides.shown, sides.hidden].map(({ answers }) => {
      const { text = '', generation, right } = answers[i] ?? {};
      return { text, event: generation, tone: right ? ('good' as const) : ('bad' as const) };
    }),
  );
  return [
    { kind: 'table', title: 'Answers without a search', columns: ['With the evidence', 'Without it'], rows },
    quoted,
  ];
}

export const proposeGame: Proposing = {
  play: (ctx, brief) =>
    play(ctx, brief, async (proposal) => {
      const solver = protocolOf(ctx, SOLVER, { question: proposal.question });
      const verifying = ctx.config.verifierWeight > 0 ? verify(ctx, proposal) : proposal;
      const [{ tries }, verified] = await Promise.all([tryOut(ctx, proposal, solver), verifying]);
      return { ...verified, tries };
    }),
  score: (episode, { config }) =>
    episode.outcome.proposals.flatMap((each) => [
      formatReward(each, episode, config, ['empty']),
      ...difficultyReward(each),
      ...evidenceRewards(each, config),
    ]),
  metrics: (episodes, { config }) => under('proposer', metrics(episodes, config)),
  panels: (episode, { config }) =>
    proposalPanels(episode, {
      more: (proposal) => evidencePanels(proposal, config),
      highlights: episode.outcome.proposals.flatMap(({ found }) => (found?.hit.id === 'source' ? [found.span] : [])),
    }),
};

export const writeGame: Proposing = {
  ...proposeGame,
  play: (ctx, brief) =>
    play(ctx, brief, async (proposal) => (ctx.config.minGain === undefined ? proposal : verify(ctx, proposal))),
};

export const clusterGame: Game<
  EveConfig,
  EveState,
  { count: number; passages: (Passage & { position: number })[] },
  Cluster[]
> = {
  async play(ctx, { count, passages }) {
    const embedded = await ctx.embed({ id: 'embed', texts: passages.map(({ title, text }) => `${title}\n${text}`) });
    if (!embedded.ok) throw new Error(`The passages could not be embedded: ${embedded.error}`);
    return cluster(
      passages.map(({ position }, i) => ({ position, vector: embedded.value.vectors[i] ?? [] })),
      count,
      ctx.rng,
    );
  },
  score: () => [],
  panels: ({ outcome }) => [
    {
      kind: 'bars',
      title: 'Passages in each cluster',
      items: outcome.map(({ members }, i) => ({ label: `Cluster ${i + 1}`, value: members.length })),
    },
  ],
};
