import { groupBy, STATUSES, sum } from '@sparring/core';
import type { ChartPoint } from '../../ui/chart/series';
import { humanize } from '../../ui/format';
import type { Point, Points } from '../run/points';

export interface Curve {
  /** A metric's name, or what a family of them has in common. */
  name: string;
  /** Only a downsampled line has `means`. */
  lines: { name: string; points: Point[]; means?: Point[] }[];
  /** Its lines are `<name>/<part>`. */
  family: boolean;
  stacked: boolean;
  percent: boolean;
}

/** Where each step's seconds went. */
const TIME_SPENT = 'time/spent';
const HEADLINES = [/^adaptive\/signal_rate$/, /^eval\/[^/]+\/(accuracy|pass_rate)$/, /^(?!eval\/)[^/]+\/reward$/];
const FIRST = [
  'spent',
  'accuracy',
  'pass_rate',
  'reward',
  'loss',
  'status',
  'valid',
  'advantage',
  'zero_variance',
  'entropy',
  'grad_norm',
  'length',
];
const SHARE = /(accuracy|(?<!learning_)rate|valid|share|zero_variance|failed|clipped|distinct|pass@\w+)$/;

export const isShare = (name: string, points: readonly ChartPoint[]) =>
  SHARE.test(name) && points.every(([, value]) => value >= 0 && value <= 1);

/** `eval/<dataset>`, or else the first part of the name. */
const prefixOf = (name: string) => name.split('/', name.startsWith('eval/') ? 2 : 1).join('/');

function curveNameOf(name: string): string {
  const depth = name.split('/').length - (name.startsWith('eval/') ? 2 : 0);
  return depth >= 3 || /^eval\/[^/]+\/ending\//.test(name) ? name.slice(0, name.lastIndexOf('/')) : name;
}

function toCurve(name: string, members: [string, Point[]][], means: Points): Curve {
  const family = members.some(([member]) => member !== name);
  if (!family) {
    const points = members[0]?.[1] ?? [];
    return {
      name,
      lines: [{ name, points, means: means[name] }],
      family,
      stacked: false,
      percent: isShare(name, points),
    };
  }
  const order = (part: string) => (STATUSES as readonly string[]).indexOf(part);
  const all = members
    .map(([member, points]) => ({ name: member.slice(name.length + 1) || 'all', points, means: means[member] }))
    .sort((a, b) => order(a.name) - order(b.name));
  const rounds = groupBy(
    all.flatMap(({ points, means }) => means ?? points),
    ([, , round]) => String(round),
  );
  const whole = [...rounds.values()].every((points) => Math.abs(sum(points.map(([, value]) => value)) - 1) < 1e-6);
  const percent = name !== TIME_SPENT && (name.endsWith('/status') || (all.length > 1 && whole));
  const seen = all.filter(({ points }) => points.some(([, value]) => value !== 0));
  return { name, lines: seen.length > 0 ? seen : all, family, stacked: percent || name === TIME_SPENT, percent };
}

function rank(name: string): number {
  const place = FIRST.indexOf(name.slice(prefixOf(name).length + 1));
  return place < 0 ? FIRST.length : place;
}

function sectionOf(prefix: string, hasReward: boolean): { title: string; order: number } {
  if (prefix.startsWith('eval/')) return { title: `Evaluation: ${prefix.slice(5)}`, order: 3 };
  if (prefix === 'train') return { title: 'Optimiser', order: 2 };
  if (prefix === 'time') return { title: 'Time, in seconds', order: 5 };
  if (prefix === 'sft') return { title: 'Supervised steps', order: 4 };
  return { title: humanize(prefix), order: prefix === 'episodes' ? 5 : hasReward ? 0 : 1 };
}

/** Charts in sections: what says whether the run works, then each role, the optimiser and the details of each evaluation. */
export function layOut(points: Points, search = '', means: Points = {}): { title: string; curves: Curve[] }[] {
  const words = search.toLowerCase().split(/\s+/);
  const curves = [...groupBy(Object.entries(points), ([name]) => curveNameOf(name))]
    .filter(([, members]) => members.some(([name]) => words.every((word) => name.toLowerCase().includes(word))))
    .map(([name, members]) => toCurve(name, members, means))
    .sort((a, b) => rank(a.name) - rank(b.name) || a.name.localeCompare(b.name));
  const key = HEADLINES.flatMap((pattern) => curves.filter(({ name }) => pattern.test(name)));
  const sections = [
    ...groupBy(
      curves.filter((curve) => !key.includes(curve)),
      ({ name }) => prefixOf(name),
    ),
  ]
    .map(([prefix, curves]) => ({ ...sectionOf(prefix, `${prefix}/reward` in points), curves }))
    .sort((a, b) => a.order - b.order || a.title.localeCompare(b.title));
  return key.length > 0 ? [{ title: 'Key results', curves: key }, ...sections] : sections;
}
