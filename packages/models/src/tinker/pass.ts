import { sum } from '@sparring/core';
import { z } from 'zod';
import { shaped } from '../http/reply';
import { piecesOf } from './chunks';
import {
  type Chunk,
  DTYPE,
  decodeMessage,
  encodeMessage,
  packFloats,
  packInt32,
  packInt64,
  type Tensor,
  unpack,
} from './proto';
import type { Candidates, Datum, PassResult } from './types';

export interface Pass {
  data: Datum[];
  loss: string;
  config: Record<string, number>;
  forwardOnly: boolean;
}

export interface ChunkLimits {
  datums: number;
  bytes: number;
}

// Servers differ on these defaults, so they are always sent.
const CLIP_DEFAULTS: Record<string, Record<string, number>> = {
  ppo: { clip_low_threshold: 0.8, clip_high_threshold: 1.2 },
  cispo: { clip_low_threshold: 0, clip_high_threshold: 4 },
};

/** Only what the loss reads is sent: Miles refuses `weights` beside an RL loss. */
function inputsOf(loss: string) {
  if (loss === 'ppo_critic') return ['weights', 'values', 'returns'] as const;
  return loss === 'cross_entropy' ? (['weights'] as const) : (['logprobs', 'advantages'] as const);
}

/** Checked before anything is sent, because a pass that fails halfway leaves gradients that cannot be cleared. */
export function checkPass({ data, loss }: Pass): void {
  data.forEach((datum, index) => {
    const targets = datum.tokens.length - 1;
    if (targets < 1) throw new RangeError(`Datum ${index} needs at least two tokens.`);
    if (!datum.tokens.every((token) => Number.isInteger(token) && token >= 0 && token < 2 ** 31)) {
      throw new RangeError(`Datum ${index} holds a value that is not a token id.`);
    }
    for (const name of inputsOf(loss)) {
      const values = datum[name];
      if (values?.length !== targets) {
        throw new RangeError(`Datum ${index} needs ${targets} ${name} for ${loss}, but has ${values?.length ?? 0}.`);
      }
      if (!values.every((value) => Number.isFinite(Math.fround(value)))) {
        throw new RangeError(`Datum ${index} has ${name} that are not finite.`);
      }
    }
  });
}

const MAX_BYTES_PER_TOKEN = 4 + 8 + 4 + 4;
const DATUM_OVERHEAD_BYTES = 128;

export function chunkData(data: readonly Datum[], limits: ChunkLimits): Datum[][] {
  const chunks: Datum[][] = [];
  let bytes = 0;
  for (const datum of data) {
    const tokens = datum.tokens.length + sum((datum.candidates?.tokens ?? []).map((row) => row.length));
    const images = sum((datum.images ?? []).map((image) => image.data.length));
    const size = tokens * MAX_BYTES_PER_TOKEN + images + DATUM_OVERHEAD_BYTES;
    const open = chunks.at(-1);
    if (open && open.length < limits.datums && bytes + size <= limits.bytes) {
      open.push(datum);
      bytes += size;
    } else {
      chunks.push([datum]);
      bytes = size;
    }
  }
  return chunks;
}

function candidateInputs({ positions, tokens, weights }: Candidates): Record<string, Tensor> {
  const shape = [positions.length, tokens?.[0]?.length ?? 0];
  return {
    candidate_positions: { dense: packInt64(positions), dtype: DTYPE.int64, shape: [positions.length] },
    ...(tokens && { candidate_tokens: { dense: packInt64(tokens.flat()), dtype: DTYPE.int64, shape } }),
    ...(weights && { candidate_weights: { dense: packFloats(weights.flat()), dtype: DTYPE.float32, shape } }),
  };
}

function inputChunks({ tokens, images }: Datum): Chunk[] {
  return piecesOf(tokens.slice(0, -1), images).map((piece) =>
    'image' in piece
      ? { image: { data: piece.image.data, format: piece.image.format, expectedTokens: piece.image.length } }
      : { encodedText: { tokens: packInt32(piece.tokens) } },
  );
}

export function encodePass(modelId: string, seqId: number, pass: Pass): Uint8Array {
  const data = pass.data.map((datum) => {
    const shape = [datum.tokens.length - 1];
    const lossFnInputs: Record<string, Tensor> = {
      target_tokens: { dense: packInt64(datum.tokens.slice(1)), dtype: DTYPE.int64, shape },
      ...(datum.candidates && candidateInputs(datum.candidates)),
    };
    for (const name of inputsOf(pass.loss)) {
      lossFnInputs[name] = { dense: packFloats(datum[name] ?? []), dtype: DTYPE.float32, shape };
    }
    return { modelInput: inputChunks(datum), lossFnInputs };
  });
  return encodeMessage('ForwardBackwardRequest', {
    modelId,
    seqId,
    data,
    lossFn: pass.loss,
    lossFnConfig: { ...CLIP_DEFAULTS[pass.loss], ...pass.config },
    forwardOnly: pass.forwardOnly,
  });
}

/** Python servers write NaN as null; such a metric is left out. */
export const metricsSchema = z
  .record(z.string(), z.unknown())
  .nullish()
  .transform((all) => Object.entries(all ?? {}).filter((entry): entry is [string, number] => Number.isFinite(entry[1])))
  .transform((entries): Record<string, number> => Object.fromEntries(entries));

const jsonResult = z.object({
  loss_fn_outputs: z.array(z.record(z.string(), z.object({ data: z.array(z.number().nullable()) }))),
  metrics: metricsSchema,
});

interface Outputs {
  /** By datum, its arrays by name. */
  rows: Record<string, number[]>[];
  metrics: Record<string, number>;
}

function fromProtobuf(bytes: Uint8Array): Outputs {
  const { lossFnOutputs, metrics } = decodeMessage('ForwardBackwardOutput', bytes);
  const rows = lossFnOutputs.flatMap(({ fields }) => {
    const own: Outputs['rows'] = [];
    for (const [name, tensor] of Object.entries(fields)) {
      const offsets = unpack(tensor.offsets, DTYPE.int64);
      offsets.slice(1).forEach((end, i) => {
        own[i] = { ...own[i], [name]: unpack(tensor.data.subarray(offsets[i], end), tensor.dtype) };
      });
    }
    return own;
  });
  return { rows, metrics: { ...metrics } };
}

function fromJson(json: unknown): Outputs {
  const { loss_fn_outputs, metrics } = shaped(jsonResult, json);
  const rows = loss_fn_outputs.map((output) =>
    Object.fromEntries(Object.entries(output).map(([name, { data }]) => [name, data.map((x) => x ?? Number.NaN)])),
  );
  return { rows, metrics };
}

function candidatesOf(row: Record<string, number[]>, { positions, tokens }: Candidates) {
  const { candidate_logprobs: logprobs = [], candidate_tokens: chosen = [] } = row;
  const width = logprobs.length / positions.length;
  if (positions.length > 0 && !(Number.isInteger(width) && width > 0))
    throw new Error('the reply has no log-probs for the candidate tokens');
  const byPosition = (flat: number[]) => positions.map((_, i) => flat.slice(i * width, (i + 1) * width));
  return { tokens: tokens ?? byPosition(chosen), logprobs: byPosition(logprobs) };
}

export function decodePassResult(result: unknown, data: readonly Datum[]): PassResult {
  const { rows, metrics } = result instanceof Uint8Array ? fromProtobuf(result) : fromJson(result);
  const logprobs = rows.map((row, i) => (data[i]?.returns ? row.values : row.logprobs) ?? []);
  const linedUp = data.every((datum, i) => logprobs[i]?.length === datum.tokens.length - 1);
  if (!linedUp || logprobs.length !== data.length) {
    throw new Error('the reply’s log-probs do not line up with the tokens sent');
  }
  if (!data.some((datum) => datum.candidates)) return { logprobs, metrics };
  const candidates = data.map((datum, i) => candidatesOf(rows[i] ?? {}, datum.candidates ?? { positions: [] }));
  return { logprobs, candidates, metrics };
}

/** Joins the chunks' metrics by the reduction that each key names (`loss:sum`), and drops that suffix. */
export function mergeMetrics(parts: readonly { metrics: Record<string, number>; weight: number }[]) {
  const merged: Record<string, number> = {};
  for (const key of new Set(parts.flatMap((part) => Object.keys(part.metrics)))) {
    const having = parts.filter((part) => key in part.metrics);
    const values = having.map((part) => part.metrics[key] as number);
    const [, name = key, reduction] = /^(.*):(\w+)$/.exec(key) ?? [];
    const totalWeight = sum(having.map((part) => part.weight));
    if (reduction === 'sum') merged[name] = sum(values);
    else if (reduction === 'min') merged[name] = Math.min(...values);
    else if (reduction === 'max') merged[name] = Math.max(...values);
    else merged[name] = sum(having.map((part, i) => (values[i] as number) * (part.weight / totalWeight)));
  }
  return merged;
}
