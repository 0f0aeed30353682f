import {
  type Advantage,
  type Credit,
  createRng,
  type Estimator,
  groupAdvantages,
  groupBy,
  type Rng,
  range,
} from '@sparring/core';
import { interleave } from '../search';
import type { AdaptiveSettings } from './config';
import { type Launched, type Layout, type Reading, readingsOf, survey } from './slots';

/** Goes round the rewards in turn, taking for each an effort that it does not have yet. Repeats come last. */
function diverse(readings: readonly Reading[], count: number): number[] {
  const buckets = [...groupBy(range(readings.length), (i) => readings[i]?.reward).values()];
  const novel = buckets.map((bucket) =>
    [...groupBy(bucket, (i) => readings[i]?.effort.join()).values()].flatMap((alike) => alike.slice(0, 1)),
  );
  const repeats = buckets.map((bucket) => bucket.filter((i) => !novel.flat().includes(i)));
  return [...interleave(novel), ...interleave(repeats)].slice(0, count);
}

/** Indexes of at most `count` of a group's rollouts. */
export function choose(
  readings: readonly Reading[],
  count: number,
  selection: AdaptiveSettings['selection'],
  rng: Rng,
): number[] {
  if (selection === 'diverse') return diverse(readings, count);
  const all = range(readings.length);
  return (selection === 'random' ? rng.shuffle(all) : all).slice(0, count);
}

export interface Judged extends Launched {
  reading: Reading;
  advantage: Advantage;
  chosen: boolean;
}

/** The rollouts of the groups that are trained on. All of a group set its baseline, chosen or not. */
export function judgeGroups(
  layout: Layout,
  launched: readonly Launched[],
  estimator: Estimator,
  step: number,
): Judged[] {
  const { groups, valid } = survey(layout, launched);
  return valid.slice(0, layout.target).flatMap((group) => {
    const slots = (groups.get(group) ?? []).filter(({ reading }) => reading);
    const readings = readingsOf(slots);
    const advantages = groupAdvantages(
      readings.map(({ reward }) => reward),
      estimator,
    );
    const chosen = choose(readings, layout.base, layout.selection, createRng(`selection/${step}/${group}`));
    return slots.map((slot, i) => ({ ...slot, advantage: advantages[i], chosen: chosen.includes(i) }) as Judged);
  });
}

export function creditsOf({ index, slot, reading, advantage, chosen }: Judged): Credit[] {
  const shared = { episode: index, rollout: reading.rollout, group: `group ${slot.group}`, ...advantage };
  return chosen ? reading.generations.map((generation) => ({ ...shared, generation })) : [];
}
