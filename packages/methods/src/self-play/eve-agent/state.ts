import {
  deriveSeed,
  episodesOf,
  mean,
  type Passage,
  type Planning,
  type Problem,
  range,
  type ScoredEpisode,
  type StepView,
  type Task,
} from '@sparring/core';
import { qaNormalize } from '@sparring/graders';
import { type Brief, briefOf, drawWeighted, type Proposed, proposalsIn } from '../../shared/proposing';
import { rolloutReward, rolloutsIn, searchEpisodes } from '../../shared/search';
import type { EveConfig } from './config';
import { type Backed, evidenceFault, gainOf } from './evidence';
import { type Arm, afterPulls, type Cluster, drawArm, freshArm, inherit, KINDS, passageChances } from './selector';

export interface Pull {
  cluster: number;
  kind: number;
  position: number;
}
export type EveBrief = Brief & { pull?: Pull };

export interface EveState {
  /** Hashes of the questions written in this round. */
  written: number[];
  clusters: Cluster[];
  arms: { clusters: Arm[]; kinds: Arm[] };
  uses: Record<number, number>;
  /** This round's pulls, whose feedback waits for the solver's phase. */
  pulls: (Pull & { reward: number; quality: number })[];
  solverReward: number;
}

export const firstState = (): EveState => ({
  written: [],
  clusters: [],
  arms: { clusters: [], kinds: KINDS.map(freshArm) },
  uses: {},
  pulls: [],
  solverReward: 0,
});

/** The proposer trains on the passages at even places, and writes the solver's questions from those at odd ones. */
export function shardPosition(shard: 0 | 1, size: number, draw: (below: number) => number): number {
  return size < 2 ? 0 : 2 * draw(Math.floor((size + 1 - shard) / 2)) + shard;
}

export async function planBriefs(
  { config, state, data, batchSize, rng }: Planning<EveConfig, EveState>,
  game: 'propose' | 'write',
): Promise<Problem<EveBrief>[]> {
  const corpus = data<Passage>('corpus');
  const pulls = range(batchSize).map((): Pull | undefined => {
    if (game === 'write' || state.clusters.length === 0) return undefined;
    const [cluster = 0, kind = 0] = [state.arms.clusters, state.arms.kinds].map((arms) =>
      drawArm(arms, config.exploration, batchSize, rng),
    );
    const members = state.clusters[cluster]?.members ?? [];
    return { cluster, kind, position: members[drawWeighted(passageChances(members, state.uses), rng)]?.position ?? 0 };
  });
  const rows = await corpus.rows(
    pulls.map((pull) => pull?.position ?? shardPosition(game === 'write' ? 1 : 0, corpus.size, rng.int)),
  );
  return rows.map((row, i) => {
    const problem = briefOf(row, game, game === 'write' ? config.samplesPerPrompt : 1, config.hopMix, rng);
    return { ...problem, input: { ...problem.input, pull: pulls[i] } };
  });
}

const hashOf = ({ question }: Task) => deriveSeed(qaNormalize(question));

/** Every valid triple whose question is new in this round. */
export function triplesOf(
  episodes: readonly ScoredEpisode[],
  { config, state }: Pick<StepView<EveConfig, EveState>, 'config' | 'state'>,
): Task[] {
  const seen = new Set(state.written);
  return proposalsIn(episodesOf<Brief, Proposed<Backed>>(episodes, 'write')).flatMap(({ episode, proposal, hops }) => {
    const { question, answer, evidence, found, flaw, sides } = proposal;
    const gain = gainOf(proposal);
    if (flaw || evidenceFault(proposal, config) || (sides && (gain ?? -Infinity) < (config.minGain ?? -1))) return [];
    const meta = {
      evidence,
      hops,
      gain,
      source: episode.problem.key,
      quoted: found?.hit.id ?? null,
      span: found?.span ?? null,
    };
    const task = { question, answers: [answer ?? ''], meta };
    return seen.size < seen.add(hashOf(task)).size ? [task] : [];
  });
}

function reclustered(state: EveState, clusters: Cluster[], { utilityWeight }: EveConfig): EveState {
  const fed = (arms: Arm[], key: 'cluster' | 'kind') =>
    afterPulls(
      arms,
      state.pulls.map((pull) => ({ arm: pull[key], reward: (pull.quality * (pull.reward + state.solverReward)) / 2 })),
      utilityWeight,
    );
  const arms = {
    clusters: inherit(clusters, state.clusters, fed(state.arms.clusters, 'cluster')),
    kinds: fed(state.arms.kinds, 'kind'),
  };
  return { ...state, clusters, arms, pulls: [] };
}

function withPulls(state: EveState, episodes: readonly ScoredEpisode[]): EveState {
  const all = proposalsIn(episodesOf<EveBrief, Proposed>(episodes, 'propose')).flatMap(({ episode, proposal }) => {
    const [{ pull }, reward] = [episode.problem.input as EveBrief, rolloutReward(episode, proposal)];
    return pull && reward !== null ? [{ ...pull, reward, quality: proposal.flaw ? 0.5 : 1 }] : [];
  });
  const uses = { ...state.uses };
  for (const { position } of all) uses[position] = (uses[position] ?? 0) + 1;
  const pulls = all.map((pull) => ({
    ...pull,
    quality: pull.quality / all.filter(({ position }) => position === pull.position).length,
  }));
  return { ...state, uses, pulls: [...state.pulls, ...pulls] };
}

export function advance(episodes: ScoredEpisode[], view: StepView<EveConfig, EveState>): EveState {
  const { config, state } = view;
  const game = episodes[0]?.problem.game;
  if (game === 'cluster') return reclustered(state, episodes[0]?.outcome as Cluster[], config);
  if (game === 'write') return { ...state, written: [...state.written, ...triplesOf(episodes, view).map(hashOf)] };
  if (game === 'propose') return withPulls(state, episodes);
  const rewards = rolloutsIn(searchEpisodes(episodes, 'solve')).flatMap(
    ({ episode, rollout }) => rolloutReward(episode, rollout) ?? [],
  );
  return { ...state, written: [], solverReward: config.selector === 'bandit' ? (mean(rewards) ?? 0) : 0 };
}
