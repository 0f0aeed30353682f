import {
  type Generation,
  generationsOf,
  isFailure,
  type Reward,
  replyOf,
  tokenAdvantages,
  totalReward,
} from '@sparring/core';

import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { Trajectory } from './trajectories';

type Field = (name: string) => SchemaElement[];

const leaf =
  (element: Omit<SchemaElement, 'name'>): Field =>
  (name) => [{ name, repetition_type: 'OPTIONAL', ...element }];
const text = leaf({ type: 'BYTE_ARRAY', converted_type: 'UTF8' });
const int = leaf({ type: 'INT32' });
const double = leaf({ type: 'DOUBLE' });
const list =
  (item: Field): Field =>
  (name) => [
    { name, repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    ...item('element'),
  ];
const struct =
  (fields: Record<string, Field>): Field =>
  (name) => [
    { name, repetition_type: 'OPTIONAL', num_children: Object.keys(fields).length },
    ...Object.entries(fields).flatMap(([key, field]) => field(key)),
  ];

/** The format is public: columns may be added, but never renamed or removed. */
const COLUMNS = {
  runId: text,
  round: int,
  index: int,
  step: int,
  kind: text,
  evaluation: text,
  game: text,
  problemKey: text,
  generation: text,
  parent: text,
  role: text,
  agent: text,
  model: text,
  version: int,
  messages: list(struct({ role: text, content: text })),
  promptText: text,
  text,
  stop: text,
  status: text,
  reward: double,
  rewards: list(struct({ name: text, value: double, weight: double, status: text })),
  promptTokens: list(int),
  tokens: list(int),
  logprobs: list(double),
  advantages: list(double),
  visible: text,
  thought: text,
};
type Row = Record<keyof typeof COLUMNS, unknown>;
const NAMES = Object.keys(COLUMNS) as (keyof Row)[];

function statusOf(rewards: readonly Reward[]): string | null {
  const statuses = rewards.map(({ status }) => status);
  return statuses.find(isFailure) ?? statuses.find((status) => status !== 'ok') ?? statuses[0] ?? null;
}

function rowOf(episode: Trajectory, generation: Generation): Row {
  const rewards = episode.rewards.filter((reward) => reward.generation === generation.id);
  const { visible, thought } = replyOf(generation);
  return {
    visible,
    thought,
    ...episode,
    ...generation,
    kind: episode.kind,
    game: episode.problem.game,
    problemKey: episode.problem.key,
    generation: generation.id,
    parent: generation.parent ?? null,
    agent: generation.agent ?? null,
    status: statusOf(rewards),
    reward: totalReward(rewards, generation.id),
    rewards,
    advantages: tokenAdvantages(generation, episode.credits),
  };
}

/** Roughly a row group's bytes, which is all that is held in memory. */
const GROUP_BYTES = 4 * 2 ** 20;
const bytesOf = ({ promptText, text, promptTokens, tokens }: Generation) =>
  200 + 2 * promptText.length + 2 * text.length + 4 * promptTokens.length + 20 * tokens.length;

/** One row for each generation. */
export async function* trajectoriesParquet(trajectories: AsyncIterable<Trajectory>): AsyncGenerator<Uint8Array> {
  const writer = new ByteWriter();
  const schema = [{ name: 'root', num_children: NAMES.length }, ...NAMES.flatMap((name) => COLUMNS[name](name))];
  const parquet = new ParquetWriter({ writer, schema, statistics: false });
  let rows: Row[] = [];
  let bytes = 0;

  async function writeGroup() {
    const columnData = NAMES.map((name) => ({ name, data: rows.map((row) => row[name]), offsetIndex: false }));
    if (rows.length > 0) await parquet.write({ columnData, rowGroupSize: rows.length });
    [rows, bytes] = [[], 0];
  }
  function takeWritten() {
    const written = new Uint8Array(writer.getBuffer());
    writer.index = 0;
    return written;
  }

  for await (const episode of trajectories) {
    for (const generation of generationsOf(episode)) {
      rows.push(rowOf(episode, generation));
      bytes += bytesOf(generation);
    }
    if (bytes < GROUP_BYTES) continue;
    await writeGroup();
    yield takeWritten();
  }
  await writeGroup();
  await parquet.finish();
  yield takeWritten();
}
