import { type Cell, type Metrics, mean, type Panel, range, share, type Tone } from '@sparring/core';
import type { Judged } from './credit';
import { type Launched, type Layout, positionOf, survey } from './slots';

export type SlotOutcome = 'right' | 'wrong' | 'failed' | 'cancelled' | 'skipped';

export interface SlotReport {
  outcome: SlotOutcome;
  /** Its episode's index, which is the order of launch. */
  index?: number;
  after?: number;
  baseline?: number;
  advantage?: number;
  chosen?: boolean;
}

/** What became of a step's slots. It is JSON, so a method can keep it in its state. */
export interface StepReport {
  stop: 'target' | 'accounted';
  target: number;
  base: number;
  /** A slot that the step never reached is null. */
  groups: { key: string; title: string; valid: boolean; slots: (SlotReport | null)[] }[];
}

function outcomeOf({ status, reading }: Launched): SlotOutcome {
  if (reading) return reading.correct ? 'right' : 'wrong';
  return status === 'cancelled' ? 'cancelled' : 'failed';
}

export function stepReport(layout: Layout, launched: readonly Launched[], judged: readonly Judged[]): StepReport {
  const { groups, valid, front, stop } = survey(layout, launched);
  const byIndex = new Map(judged.map((each) => [each.index, each]));
  const reportOf = (group: number, number: number): SlotReport | null => {
    const own = groups.get(group)?.find(({ slot }) => slot.number === number);
    if (!own) return positionOf(layout, { group, number }) < front ? { outcome: 'skipped' } : null;
    const { advantage, chosen } = byIndex.get(own.index) ?? {};
    const credit = advantage && { baseline: advantage.baseline, advantage: advantage.advantage, chosen };
    return { outcome: outcomeOf(own), index: own.index, after: own.slot.after, ...credit };
  };
  return {
    stop: stop ?? 'accounted',
    target: layout.target,
    base: layout.base,
    groups: [...groups].map(([group, [first]]) => ({
      key: first?.problem.key ?? '',
      title: first?.problem.title.slice(0, 80) ?? '',
      valid: valid.includes(group),
      slots: range(layout.slots / layout.groups).map((number) => reportOf(group, number)),
    })),
  };
}

const isGraded = (slot: SlotReport | null) => slot?.outcome === 'right' || slot?.outcome === 'wrong';
const isRight = (slot: SlotReport | null) => slot?.outcome === 'right';
const slotsOf = ({ groups }: StepReport) => groups.flatMap(({ slots }) => slots.filter((slot) => slot !== null));
const endedIn = (report: StepReport) => slotsOf(report).filter((slot) => isGraded(slot) || slot.outcome === 'failed');

export function adaptiveMetrics(report: StepReport): Metrics {
  const { base, groups, target, stop } = report;
  const all = slotsOf(report);
  const full = groups.map(({ slots }) => slots.filter(isGraded)).filter((graded) => graded.length >= base);
  const missed = groups.filter(({ slots }) => slots.slice(0, base).every((slot) => slot?.outcome === 'wrong'));
  const having = (outcome: SlotOutcome) => all.filter((slot) => slot.outcome === outcome);
  const valid = groups.filter((group) => group.valid).length;
  const ended = endedIn(report).length;
  return {
    'adaptive/signal_rate': share(full, (graded) => graded.some(isRight) && !graded.every(isRight)),
    'adaptive/all_correct': share(full, (graded) => graded.every(isRight)),
    'adaptive/all_wrong': share(full, (graded) => !graded.some(isRight)),
    'adaptive/base_accuracy': share(
      groups.flatMap(({ slots }) => slots.slice(0, base).filter(isGraded)),
      isRight,
    ),
    'adaptive/recovery': share(missed, ({ slots }) => slots.some(isRight)),
    'adaptive/valid_groups': valid,
    'adaptive/batch_filled': Math.min(1, valid / target),
    'adaptive/stopped_on_target': stop === 'target' ? 1 : 0,
    'adaptive/slots/finished': all.filter(isGraded).length,
    'adaptive/slots/failed': having('failed').length,
    'adaptive/slots/skipped': having('skipped').length,
    'adaptive/slots/cancelled': having('cancelled').length,
    'adaptive/slots/trained': all.filter(({ chosen }) => chosen).length,
    'adaptive/cancelled_age': mean(having('cancelled').map(({ after = 0 }) => ended - after)),
  };
}

const TONES: Record<SlotOutcome, Tone> = {
  right: 'good',
  wrong: 'bad',
  failed: 'warn',
  cancelled: 'warn',
  skipped: 'muted',
};

function cellOf(slot: SlotReport | null, problem: string): Cell {
  if (!slot) return null;
  const { outcome, index, chosen } = slot;
  const text = index === undefined ? outcome : `#${index} ${outcome}${chosen ? ' ★' : ''}`;
  return { text, tone: TONES[outcome], ...(index !== undefined && { problem }) };
}

/** The grid of a step's slots, and the order of their launches. */
export function reportPanels(report: StepReport): Panel[] {
  const { groups, base, target, stop } = report;
  const valid = groups.filter((group) => group.valid).length;
  const reason = stop === 'target' ? 'reached its target' : 'ran out of slots';
  const launches = slotsOf(report).flatMap(({ after }) => after ?? []);
  const moments = [...new Set([...launches, endedIn(report).length])].sort((a, b) => a - b);
  const launchedBy = (moment: number) => launches.filter((after) => after <= moment).length;
  return [
    {
      kind: 'grid',
      title: 'Slots of the step',
      note: `It ${reason}, with ${valid} valid groups of ${target} wanted. Slots are numbered in order of launch; ★ was trained on.`,
      rows: groups.map(({ title }) => title),
      columns: (groups[0]?.slots ?? []).map((_, i) => (i < base ? `Base ${i + 1}` : `Extra ${i - base + 1}`)),
      cells: groups.map(({ key, slots }) => slots.map((slot) => cellOf(slot, key))),
    },
    {
      kind: 'plot',
      title: 'Timeline of the step',
      note: 'The lines end at the cut-off. What was still running then was cancelled.',
      xLabel: 'Rollouts ended',
      yLabel: 'Slots',
      series: [
        { name: 'Launched', points: moments.map((moment) => [moment, launchedBy(moment)]) },
        { name: 'Running', points: moments.map((moment) => [moment, launchedBy(moment) - moment]) },
      ],
    },
  ];
}

/** One episode's place in its group. */
export function slotPanels({ groups, base }: StepReport, index: number): Panel[] {
  const group = groups.find(({ slots }) => slots.some((slot) => slot?.index === index));
  const number = group?.slots.findIndex((slot) => slot?.index === index) ?? 0;
  const slot = group?.slots[number];
  if (!group || !slot) return [];
  const passedOver = group.valid ? 'No: the batch was full' : 'No: its group gives no signal';
  const trained = slot.chosen === undefined ? passedOver : slot.chosen ? 'Yes' : 'No: it only set the baseline';
  const items = [
    { label: 'Slot', value: number < base ? `Base ${number + 1}` : `Extra ${number - base + 1}` },
    { label: 'Rollouts in its group', value: group.slots.filter(isGraded).length },
    { label: 'Right among them', value: group.slots.filter(isRight).length },
    { label: 'Baseline', value: slot.baseline ?? null },
    { label: 'Advantage', value: slot.advantage ?? null },
    { label: 'Trained on', value: trained },
  ];
  return [{ kind: 'facts', title: 'Adaptive rollout', items }];
}
