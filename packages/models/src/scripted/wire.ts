import { range } from '@sparring/core';
import {
  DTYPE,
  decodeMessage,
  encodeMessage,
  packFloats,
  packInt32,
  packInt64,
  STOP_REASON,
  unpack,
} from '../tinker/proto';
import type { SampleResult } from '../tinker/sampler';
import type { Candidates, Datum, PassResult, PromptImage } from '../tinker/types';
import { type PassRecord, Refusal } from './types';

export interface PassBody extends PassRecord {
  model_id: string;
  seq_id: number;
  forward_only: boolean;
}

function candidatesIn(inputs: Record<string, number[]>): Candidates | undefined {
  const { candidate_positions: positions, candidate_tokens: tokens, candidate_weights: weights } = inputs;
  if (!positions) return undefined;
  const width = (tokens?.length ?? 0) / positions.length;
  const rows = (flat: number[]) => positions.map((_, i) => flat.slice(i * width, (i + 1) * width));
  return { positions, ...(tokens && { tokens: rows(tokens) }), ...(weights && { weights: rows(weights) }) };
}

export function decodePass(bytes: Uint8Array): PassBody {
  const request = decodeMessage('ForwardBackwardRequest', bytes);
  const data = request.data.map(({ modelInput, lossFnInputs }): Datum => {
    const input: (number | null)[] = [];
    const images: PromptImage[] = [];
    for (const { encodedText, image } of modelInput) {
      if (image)
        images.push({ at: input.length, length: image.expectedTokens, format: image.format, data: image.data });
      const tokens = encodedText
        ? unpack(encodedText.tokens, DTYPE.int32)
        : range(image?.expectedTokens ?? 0).map(() => null);
      for (const token of tokens) input.push(token);
    }
    const arrays = Object.entries(lossFnInputs).map(
      ([name, { dense, dtype }]) => [name, unpack(dense, dtype)] as const,
    );
    const { target_tokens: targets = [], ...rest } = Object.fromEntries(
      arrays.filter(([name]) => !name.startsWith('candidate_')),
    );
    if (targets.length !== input.length || input.slice(1).some((token, t) => token !== null && token !== targets[t])) {
      throw new Refusal(400, 'The targets are not the input shifted by one.');
    }
    const candidates = candidatesIn(Object.fromEntries(arrays));
    return {
      tokens: [input[0] ?? 0, ...targets],
      ...rest,
      ...(images.length > 0 && { images }),
      ...(candidates && { candidates }),
    };
  });
  return {
    model_id: request.modelId,
    seq_id: request.seqId,
    forward_only: request.forwardOnly,
    loss: request.lossFn,
    config: { ...request.lossFnConfig },
    data,
  };
}

export function encodePassResult(
  { logprobs, candidates, metrics }: PassResult,
  asJson: boolean,
  name = 'logprobs',
): unknown {
  const outputs = Object.entries({
    [name]: logprobs,
    ...(candidates && {
      candidate_tokens: candidates.map((each) => each.tokens.flat()),
      candidate_logprobs: candidates.map((each) => each.logprobs.flat()),
    }),
  });
  if (asJson) {
    const tensor = (data: number[] = []) => ({ data, dtype: 'float32', shape: [data.length] });
    const loss_fn_outputs = logprobs.map((_, i) =>
      Object.fromEntries(outputs.map(([key, rows]) => [key, tensor(rows[i])])),
    );
    return { loss_fn_outputs, metrics };
  }
  const batched = (rows: number[][]) => {
    const offsets = [0];
    for (const row of rows) offsets.push((offsets.at(-1) ?? 0) + row.length * 4);
    return { data: packFloats(rows.flat()), offsets: packInt64(offsets), dtype: DTYPE.float32 };
  };
  const fields = Object.fromEntries(outputs.map(([key, rows]) => [key, batched(rows)]));
  return encodeMessage('ForwardBackwardOutput', { lossFnOutputs: [{ fields, numDatums: logprobs.length }], metrics });
}

export function encodeSampleResult({ samples, promptLogprobs }: SampleResult, asJson: boolean): unknown {
  if (asJson) {
    const sequences = samples.map(({ stop, tokens, logprobs }) => ({ stop_reason: stop, tokens, logprobs }));
    return { sequences, prompt_logprobs: promptLogprobs.length > 0 ? promptLogprobs : null };
  }
  return encodeMessage('SampleResponse', {
    sequences: samples.map(({ stop, tokens, logprobs }) => ({
      stopReason: STOP_REASON[stop],
      tokens: packInt32(tokens),
      logprobs: packFloats(logprobs),
    })),
    promptLogprobs: packFloats(promptLogprobs.map((value) => value ?? Number.NaN)),
  });
}
