import protobuf from 'protobufjs';

// The part of the Tinker SDK's `tinker_public` package that we use. Enums are declared as the integers they travel as.
const { root } = protobuf.parse(`
  syntax = "proto3";
  message ForwardBackwardRequest {
    string model_id = 1; int32 seq_id = 2; repeated Datum data = 3; string loss_fn = 4;
    map<string, double> loss_fn_config = 5; bool forward_only = 6;
  }
  message Datum { repeated Chunk model_input = 1; map<string, Tensor> loss_fn_inputs = 2; }
  message Chunk { EncodedTextChunk encoded_text = 1; ImageChunk image = 2; }
  message ImageChunk { bytes data = 1; string format = 2; int32 expected_tokens = 3; }
  message EncodedTextChunk { bytes tokens = 1; }
  message Tensor { bytes dense = 1; int32 dtype = 3; repeated int64 shape = 4; }
  message ForwardBackwardOutput {
    string loss_fn_output_type = 1; repeated ArrayRecord loss_fn_outputs = 2; map<string, double> metrics = 3;
  }
  message ArrayRecord { string type_tag = 1; map<string, BatchedTensor> fields = 2; int64 num_datums = 3; }
  message BatchedTensor { bytes data = 1; bytes offsets = 2; int32 dtype = 3; }
  message SampleResponse { repeated SampledSequence sequences = 1; bytes prompt_logprobs = 2; }
  message SampledSequence { int32 stop_reason = 1; bytes tokens = 2; bytes logprobs = 3; }
`);

export interface Tensor {
  dense: Uint8Array;
  dtype: number;
  shape?: number[];
}

export interface BatchedTensor {
  data: Uint8Array;
  /** Byte positions into `data`, one more than there are datums. */
  offsets: Uint8Array;
  dtype: number;
}

export interface Chunk {
  encodedText?: { tokens: Uint8Array } | null;
  image?: { data: Uint8Array; format: string; expectedTokens: number } | null;
}

interface Messages {
  ForwardBackwardRequest: {
    modelId: string;
    seqId: number;
    data: { modelInput: Chunk[]; lossFnInputs: Record<string, Tensor> }[];
    lossFn: string;
    lossFnConfig: Record<string, number>;
    forwardOnly: boolean;
  };
  ForwardBackwardOutput: {
    lossFnOutputs: { fields: Record<string, BatchedTensor>; numDatums?: number }[];
    metrics: Record<string, number>;
  };
  SampleResponse: {
    sequences: { stopReason: number; tokens: Uint8Array; logprobs: Uint8Array }[];
    promptLogprobs: Uint8Array;
  };
}

export function encodeMessage<Name extends keyof Messages>(name: Name, message: Messages[Name]): Uint8Array {
  return root.lookupType(name).encode(message).finish();
}

export function decodeMessage<Name extends keyof Messages>(name: Name, bytes: Uint8Array): Messages[Name] {
  return root.lookupType(name).decode(bytes) as unknown as Messages[Name];
}

export const DTYPE = { float32: 1, int64: 2, int32: 3, bfloat16: 4 } as const;
export const STOP_REASON = { stop: 0, length: 1 } as const;

export function packFloats(values: readonly number[]): Uint8Array {
  return new Uint8Array(new Float32Array(values).buffer);
}

export function packInt32(values: readonly number[]): Uint8Array {
  return new Uint8Array(new Int32Array(values).buffer);
}

export function packInt64(values: readonly number[]): Uint8Array {
  // As pairs of halves, since a BigInt for each token is slow.
  const halves = new Int32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) {
    halves[2 * i] = values[i] as number;
    halves[2 * i + 1] = Math.floor((values[i] as number) / 2 ** 32);
  }
  return new Uint8Array(halves.buffer);
}

/** `Array.from` would put each fraction in a box of its own, which keeps the garbage collector busy. */
function listOf(typed: Float32Array | Int32Array): number[] {
  const list: number[] = [];
  for (let i = 0; i < typed.length; i++) list.push(typed[i] as number);
  return list;
}

export function unpack(bytes: Uint8Array, dtype: number): number[] {
  // A copy, because a decoder's slices need not be aligned.
  const { buffer } = new Uint8Array(bytes);
  switch (dtype) {
    case DTYPE.float32:
      return listOf(new Float32Array(buffer));
    case DTYPE.int32:
      return listOf(new Int32Array(buffer));
    case DTYPE.int64:
      return Array.from(new BigInt64Array(buffer), Number);
    case DTYPE.bfloat16:
      return Array.from(new Float32Array(Uint32Array.from(new Uint16Array(buffer), (half) => half << 16).buffer));
    default:
      throw new Error(`the reply has an array of unknown type ${dtype}`);
  }
}
