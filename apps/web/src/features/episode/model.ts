import {
  type Credit,
  type EpisodeEvent,
  type Generation,
  groupBy,
  isFailure,
  mean,
  type Panel,
  type Reward,
  type ScoredEpisode,
  type Status,
  totalReward,
} from '@sparring/core';
import type { Outputs } from '../../api/client';

export type EpisodeData = Omit<Outputs['episodes']['get'], keyof ScoredEpisode | 'credits' | 'panels'> &
  ScoredEpisode & { credits: Credit[]; panels: Panel[] };

/** An event with all that was decided about it. */
export interface Entry<Event extends EpisodeEvent = EpisodeEvent> {
  event: Event;
  depth: number;
  rewards: Reward[];
  credits: Credit[];
  total: number | null;
  status: Status | undefined;
}

export const isGeneration = (entry: Entry): entry is Entry<Generation> => entry.event.kind === 'generation';

/** `episode.events` are in tree order, so a parent's depth is known before its children's. */
export function entriesOf(episode: Pick<EpisodeData, 'events' | 'rewards' | 'credits'>): Entry[] {
  const rewardsOf = groupBy(episode.rewards, ({ generation }) => generation);
  const creditsOf = groupBy(episode.credits, ({ generation }) => generation);
  const depths = new Map<string | undefined, number>();
  return episode.events.map((event) => {
    const depth = (depths.get(event.parent) ?? -1) + 1;
    depths.set(event.id, depth);
    const rewards = rewardsOf.get(event.id) ?? [];
    const statuses = rewards.map(({ status }) => status);
    const status = statuses.find(isFailure) ?? statuses.find((each) => each !== 'ok') ?? statuses[0];
    return {
      event,
      depth,
      rewards,
      credits: creditsOf.get(event.id) ?? [],
      total: totalReward(rewards, event.id),
      status,
    };
  });
}

export interface SiblingSet {
  name: string;
  entries: Entry<Generation>[];
}

/** A role's generations: by the event that they follow from, else by the baseline that they share, else all together. */
export function siblingSets(entries: Entry[]): SiblingSet[] {
  const generations = entries.filter(isGeneration);
  // A rollout of several turns is compared by its last one, unless an earlier turn has a reward of its own.
  const continued = new Set(generations.map(({ event }) => event.continues));
  const compared = generations.filter(({ event, rewards }) => rewards.length > 0 || !continued.has(event.id));
  return [...groupBy(compared, ({ event }) => event.role)].flatMap(([role, own]) => {
    const byParent = groupBy(own, ({ event }) => (event.parent ? `${role}, after ${event.parent}` : role));
    const byGroup = groupBy(own, ({ credits: [credit] }) => (credit ? `${role}, ${credit.group}` : role));
    const sets = [byParent, byGroup].find(
      (split) => split.size > 1 && [...split.values()].filter(({ length }) => length > 1).length > 1,
    );
    return sets ? [...sets].map(([name, entries]) => ({ name, entries })) : [{ name: role, entries: own }];
  });
}

/** The credits of a group, with one for each rollout of several turns: `credit` for its own, and else the last. */
export function membersOf(credit: Credit, credits: readonly Credit[]): Credit[] {
  const group = credits.filter((each) => each.group === credit.group);
  return [...groupBy(group, (each) => each.rollout ?? each).values()].map((turns) =>
    turns.includes(credit) ? credit : (turns.at(-1) as Credit),
  );
}

const near = (a: number | null, b: number) => a !== null && Math.abs(a - b) <= 1e-9 * Math.max(1, Math.abs(b));

/** A credit stores its baseline but not the rule, so the rule is named only where this episode's rewards reproduce it. */
export function baselineRule(credit: Credit, group: readonly Credit[]): string | undefined {
  const rewards = (credits: readonly Credit[]) => credits.map(({ reward }) => reward);
  if (near(mean(rewards(group)), credit.baseline))
    return group.length === 1 ? 'its own reward' : `the mean of ${group.length} rewards`;
  const others = group.filter((each) => each !== credit);
  return near(mean(rewards(others)), credit.baseline) ? `the mean of the other ${others.length}` : undefined;
}
