import {
  type Conversation,
  type DataSource,
  type Decision,
  episodesOf,
  type KeyedRow,
  type Passage,
  type Planning,
  type Problem,
  type Row,
  range,
  type ScoredEpisode,
  type Task,
  UserError,
} from '@sparring/core';
import { answerProblems } from '../../shared/answer-game';
import type { MasksearchConfig } from './config';
import { itemOf, masksOf } from './masking';
import { hasSignal } from './rewards';
import { type Job, jobOf, type MaskState, successes, tallyOf } from './state';

type Plan = Planning<MasksearchConfig, MaskState>;
const DRAWS = 100;

/** The places, among `count`, that fall to this step of its stage. */
function slice({ state, stage }: Plan, count: number): number[] {
  const done = tallyOf(state, stage.name)?.steps ?? 0;
  const [from, to] = [done, done + 1].map((step) => Math.ceil((count * step) / stage.steps)) as [number, number];
  return range(to - from).map((i) => from + i);
}

/** Evenly spaced, since a file may hold one source after another. */
function devRows({ config }: Plan, source: DataSource<Task>): Promise<KeyedRow<Task>[]> {
  const count = Math.min(config.devItems, Math.ceil(source.size / 10));
  return source.rows(range(count).map((i) => Math.floor((i * source.size) / count)));
}

const pageOf = ({ row }: KeyedRow<Task>) => itemOf(row)?.title || itemOf(row)?.source || row.question;

/** Skips every row from a page that is held out. */
async function drawTasks(plan: Plan, from: string, dev: string, count: number): Promise<KeyedRow<Task>[]> {
  const held = new Set((await devRows(plan, plan.data(dev))).map(pageOf));
  const drawn: KeyedRow<Task>[] = [];
  for (let draw = 0; drawn.length < count && draw < DRAWS; draw++)
    drawn.push(...(await plan.data<Task>(from).draw(count - drawn.length)).filter((row) => !held.has(pageOf(row))));
  if (drawn.length === 0 && count > 0)
    throw new UserError(`All of "${from}" is from pages that are held out. Use more pages, or lower config.devItems.`);
  return drawn;
}

async function groups(plan: Plan, { from, dev }: Job & { kind: 'train' }): Promise<Problem[]> {
  const { groupSize: samples, temperature } = plan.config;
  return answerProblems(await drawTasks(plan, from, dev, plan.batchSize), { samples, temperature }, 'rollout');
}

async function assignments(plan: Plan, { from, round }: Job & { kind: 'write' }, count: number): Promise<Problem[]> {
  const rows = await drawTasks(plan, from, from, count);
  return rows.map(({ key, row: task }) => ({ game: 'write', key, title: task.question, input: { task, round } }));
}

/** Takes this step's share of an earlier dataset into the stage's output. */
async function carried(plan: Plan, from: string, keep: (row: Row) => boolean = () => true): Promise<Problem[]> {
  const source = plan.data(from);
  const places = slice(plan, source.size);
  const input = (await source.rows(places)).map(({ row }) => row).filter(keep);
  return [{ game: 'carry', key: `${from}:${places[0] ?? 'none'}`, title: `${input.length} rows of ${from}`, input }];
}

export async function plan(planning: Plan): Promise<Problem[]> {
  const { config, data, hasData } = planning;
  const job = jobOf(planning.stage);
  switch (job?.kind) {
    case 'items': {
      const source = data<Passage>(hasData('paragraphs') || !hasData('corpus') ? 'paragraphs' : 'corpus');
      const rows = await source.draw(slice(planning, config.paragraphs).length);
      return rows.map((input) => ({ game: 'item', key: input.key, title: input.row.title || input.row.text, input }));
    }
    case 'write':
      return [
        ...(job.earlier ? await carried(planning, job.earlier) : []),
        ...(await assignments(planning, job, slice(planning, job.count).length)),
      ];
    case 'split':
      return carried(planning, job.from, (row) => ((row as Conversation).meta?.masks ?? masksOf(row)) === job.masks);
    case 'check':
      return answerProblems(await devRows(planning, data(job.from)), { samples: 1, temperature: 0 }, 'dev');
    case 'train':
      return groups(planning, job);
    default:
      return [];
  }
}

export const groupsWithSignal = (episodes: readonly ScoredEpisode[], { groupFilter }: MasksearchConfig) =>
  episodesOf(episodes, 'rollout').filter((episode) => hasSignal(episode, groupFilter));

/** Draws again for groups with no signal, as DAPO does, and likewise for rejected trajectories. */
export async function schedule(planning: Plan & { finished: ScoredEpisode[]; pending: number[] }): Promise<Decision> {
  const { config, finished, pending, unfinished = [], batchSize } = planning;
  // Failed episodes count too, or an outage would be drawn for without end.
  const launched = finished.length + unfinished.length;
  const job = jobOf(planning.stage);
  if (pending.length > 0) return {};
  if (job?.kind === 'train') {
    const wanted = config.groupFilter !== 'off' && groupsWithSignal(finished, config).length < batchSize;
    return wanted && launched < batchSize * (1 + config.refills) ? { launch: await groups(planning, job) } : {};
  }
  if (job?.kind !== 'write') return {};
  const quota = slice(planning, job.count).length;
  const left = quota * (1 + config.refills) - (launched - (job.earlier ? 1 : 0));
  return { launch: await assignments(planning, job, Math.max(0, Math.min(left, quota - successes(finished).length))) };
}
