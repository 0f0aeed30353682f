import { groupBy, type Problem, type Unfinished } from '@sparring/core';
import type { AdaptiveConfig, AdaptiveSettings } from './config';

/** One rollout of one problem, played as an episode of its own. Both numbers count from 0. */
export interface Slot {
  group: number;
  number: number;
  /** How many of the step's rollouts had ended when it was launched. */
  after: number;
}

/** What scheduling and credit need to know of a rollout. */
export interface Reading {
  rollout: string;
  /** Those to train. */
  generations: string[];
  reward: number;
  correct: boolean;
  /** Rollouts with equal figures here, such as turns and tool calls, count as alike. */
  effort: number[];
}

export interface Launched {
  index: number;
  problem: Problem;
  slot: Slot;
  status: 'done' | Unfinished['status'];
  /** Null unless it is done and nothing failed on our side. */
  reading: Reading | null;
}

export interface Layout extends AdaptiveSettings {
  /** Valid groups wanted. */
  target: number;
  groups: number;
  /** Slots that every group gets. */
  base: number;
  slots: number;
}

export function layoutOf({ groupSize, adaptive }: AdaptiveConfig, target: number): Layout {
  // 1.1 × 10 is a little over 11 in binary.
  const groups = Math.ceil(adaptive.promptExpansion * target - 1e-9);
  return { ...adaptive, target, groups, base: groupSize, slots: groups * (groupSize + adaptive.extraRollouts) };
}

type Place = Omit<Slot, 'after'>;

/** The base slots come group by group; then each group's first extra one; then each group's second. */
function placeAt({ groups, base }: Layout, position: number): Place {
  return position < groups * base
    ? { group: Math.floor(position / base), number: position % base }
    : { group: position % groups, number: Math.floor(position / groups) };
}

export function positionOf({ groups, base }: Layout, { group, number }: Place): number {
  return number < base ? group * base + number : number * groups + group;
}

export const readingsOf = (slots: readonly Launched[]) => slots.flatMap(({ reading }) => reading ?? []);

export function isValid({ base, signal }: Layout, readings: readonly Reading[]): boolean {
  const outcomes = new Set(readings.map(({ correct, reward }) => (signal === 'reward' ? reward : correct)));
  return readings.length >= base && outcomes.size > 1;
}

export interface Survey {
  /** By group number, each in the order of its slots. */
  groups: Map<number, Launched[]>;
  valid: number[];
  /** Slots before this position were launched or skipped. */
  front: number;
  skipped: number;
  stop: 'target' | 'accounted' | null;
}

function isSkipped(layout: Layout, groups: Survey['groups'], position: number): boolean {
  const { group, number } = placeAt(layout, position);
  const readings = readingsOf(groups.get(group) ?? []);
  const settled = readings.some(({ correct }) => correct) || isValid(layout, readings);
  return number >= layout.base && readings.length >= layout.base && settled;
}

/** Where a step stands, from its episodes alone, so that a resumed step goes on as it would have. */
export function survey(layout: Layout, launched: readonly Launched[]): Survey {
  const inOrder = launched.toSorted((a, b) => a.index - b.index);
  const groups = groupBy(inOrder, ({ slot }) => slot.group);
  const valid = [...groups].flatMap(([group, slots]) => (isValid(layout, readingsOf(slots)) ? group : []));
  const reached = valid.length >= layout.target;
  const last = inOrder.at(-1);
  let front = last ? positionOf(layout, last.slot) + 1 : 0;
  while (!reached && front < layout.slots && isSkipped(layout, groups, front)) front++;
  const skipped = front - launched.length;
  const accounted = (skipped + launched.filter(({ status }) => status !== 'pending').length) / layout.slots;
  const stop = reached ? 'target' : accounted >= layout.accounted ? 'accounted' : null;
  return { groups, valid: valid.sort((a, b) => a - b), front, skipped, stop };
}

/** The slots that fill the pool now, or the episodes to cancel because the step is over. */
export function decide(layout: Layout, launched: readonly Launched[]): { launch: Slot[]; cancel: number[] } {
  const { groups, front, stop } = survey(layout, launched);
  const pending = launched.filter(({ status }) => status === 'pending').map(({ index }) => index);
  if (stop) return { launch: [], cancel: pending };
  const launch: Slot[] = [];
  const after = launched.length - pending.length;
  for (let position = front; position < layout.slots && pending.length + launch.length < layout.concurrency; position++)
    if (!isSkipped(layout, groups, position)) launch.push({ ...placeAt(layout, position), after });
  return { launch, cancel: [] };
}
