import {
  type Credit,
  clamp,
  creditGroup,
  type Generation,
  generationById,
  generationsOf,
  type KeyedRow,
  type Metrics,
  mean,
  type Panel,
  type Planning,
  type Problem,
  type Reward,
  replyOf,
  type ScoredEpisode,
  share,
  type Task,
} from '@sparring/core';
import { agreement } from '@sparring/graders';
import { unreadStatus } from './cut-off';

/** A judge's verdict beside the label. `said` is null for a reply with no verdict in it. */
export interface Judged {
  label: boolean;
  said: boolean | null;
}

/** A label as files write it. */
export function flag(value: unknown): boolean | undefined {
  if (/^(true|yes|1)$/i.test(String(value))) return true;
  return /^(false|no|0)$/i.test(String(value)) ? false : undefined;
}

/** A row's subject, fit for the name of a metric. Empty if it has none. */
export const domainOf = ({ meta }: Task) =>
  String(meta?.domain ?? meta?.subject ?? '')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '_');

export function alignReward(generation: Generation, { label, said }: Judged): Reward {
  const malformed = unreadStatus(replyOf(generation).truncated);
  return {
    name: 'align',
    generation: generation.id,
    value: Number(said === label),
    weight: 1,
    status: said === null ? malformed : said === label ? 'ok' : 'wrong',
    explanation: { formula: '1 if {verdict} = {label}, else 0', inputs: { verdict: said, label } },
  };
}

/** Falls from 0 at `start` tokens to −1 over `buffer` more. */
export function overlongReward(generation: string, length: number, start: number, buffer: number, weight = 1): Reward {
  return {
    name: 'overlong',
    generation,
    value: clamp((start - length) / buffer, -1, 0),
    weight,
    status: 'ok',
    explanation: { formula: '−clamp(({length} − {start}) / {buffer}, 0, 1)', inputs: { length, start, buffer } },
  };
}

const aligned = ({ rewards }: ScoredEpisode) =>
  rewards.filter(({ name }) => name === 'align').map(({ value }) => value);

/** Lengths are left aside: a group that differs only in them teaches nothing about the verdict. */
export const isMixed = (episode: ScoredEpisode) => new Set(aligned(episode)).size > 1;

export interface Sampling {
  dynamicSampling: boolean;
  refills: number;
}

/** DAPO's dynamic sampling: more rows, until the batch is full of mixed groups or the refills are spent. */
export async function refill(
  view: Pick<Planning<Sampling, unknown>, 'config' | 'batchSize'> & { finished: ScoredEpisode[]; pending: number[] },
  draw: () => Promise<Problem[]>,
) {
  const { config, batchSize, finished, pending } = view;
  const launched = Math.max(0, ...finished.map(({ index }) => index + 1));
  const open = pending.length === 0 && launched > 0 && launched <= batchSize * config.refills;
  return config.dynamicSampling && open && finished.filter(isMixed).length < batchSize ? { launch: await draw() } : {};
}

export function verdictCredit(episodes: ScoredEpisode[], { dynamicSampling }: Sampling, batchSize?: number): Credit[] {
  return (dynamicSampling ? episodes.filter(isMixed).slice(0, batchSize) : episodes).flatMap((episode) =>
    creditGroup(
      `row ${episode.index}`,
      generationsOf(episode).map(({ id }) => ({ episode, generation: id })),
      'mean_std',
    ),
  );
}

export function groupMetrics(episodes: ScoredEpisode[]): Metrics {
  const named = (wanted: string) =>
    mean(
      episodes.flatMap(({ rewards }) => rewards.flatMap(({ name, value }) => (name === wanted ? (value ?? []) : []))),
    );
  return {
    align: named('align'),
    overlong: named('overlong'),
    'groups/all_right': share(episodes, (episode) => aligned(episode).every(Boolean)),
    'groups/all_wrong': share(episodes, (episode) => !aligned(episode).some(Boolean)),
  };
}

export function groupNote(episode: ScoredEpisode, { dynamicSampling }: Sampling): string | undefined {
  if (!dynamicSampling || isMixed(episode)) return undefined;
  return `Every verdict is ${aligned(episode)[0] ? 'right' : 'wrong'}, so dynamic sampling discards this group.`;
}

/** A true label is the positive class. A reply with no verdict counts as the wrong one. */
export function verdictMetrics(judged: readonly Judged[]): Metrics {
  const pairs = judged.map(({ label, said }) => ({ label, predicted: said ?? !label }));
  const { accuracy, precision, recall, f1 } = agreement(pairs);
  const count = (label: boolean, predicted: boolean) =>
    pairs.filter((pair) => pair.label === label && pair.predicted === predicted).length;
  return {
    accuracy,
    precision,
    recall,
    f1,
    'confusion/tp': count(true, true),
    'confusion/fp': count(false, true),
    'confusion/fn': count(true, false),
    'confusion/tn': count(false, false),
  };
}

export function lengthsPanel(episode: ScoredEpisode, ids: string[], start: number): Panel {
  const items = ids.map((label) => ({ label, value: generationById(episode, label).usage.sampled }));
  return {
    kind: 'bars',
    title: 'Tokens',
    note: `The length penalty starts at ${start}.`,
    items: items.map((item) => (item.value > start ? { ...item, tone: 'warn' } : item)),
  };
}

const MOST_DRAWS = 20;

/** Half with each label, by passing over rows of the commoner. If a label is too rare to be found, the other fills up. */
export async function drawBalanced<Row extends KeyedRow>(
  draw: (count: number) => Promise<Row[]>,
  count: number,
  labelOf: (row: Row) => boolean,
): Promise<Row[]> {
  const [kept, passed]: [Row[], Row[]] = [[], []];
  for (let draws = 0; kept.length < count && draws < MOST_DRAWS; draws++) {
    for (const row of await draw(count)) {
      const alike = kept.filter((other) => labelOf(other) === labelOf(row)).length;
      (kept.length < count && alike < count / 2 ? kept : passed).push(row);
    }
  }
  return [...kept, ...passed].slice(0, count);
}
