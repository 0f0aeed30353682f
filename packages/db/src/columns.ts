// Lists of numbers as bytes. As JSON, a float32 log-prob takes 19 characters, and most of the time of storing it.

/** `rising` and `whole` are varints, the first of differences. `runs` are pairs of a float64 and a count. */
export type Coding = 'rising' | 'whole' | 'runs' | 'float32' | 'float64';

const LARGEST_WHOLE = 2 ** 31 - 1;
const SHORTEST_MEAN_RUN = 8;

/** Undefined for a list that holds anything but finite numbers. */
export function codingOf(values: readonly unknown[]): Coding | undefined {
  let [whole, rising, single, runs] = [true, true, true, 0];
  let previous = -1;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'number' || !Number.isFinite(value)) return undefined;
    whole &&= Number.isInteger(value) && value >= 0 && value <= LARGEST_WHOLE;
    rising &&= value >= previous;
    single &&= Math.fround(value) === value;
    if (value !== previous) runs++;
    previous = value;
  }
  if (runs * SHORTEST_MEAN_RUN <= values.length) return 'runs';
  if (whole) return rising ? 'rising' : 'whole';
  return single ? 'float32' : 'float64';
}

function writeVarints(values: readonly number[], differences: boolean): Uint8Array {
  const bytes = Buffer.allocUnsafe(values.length * 5);
  let [at, base] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    const value = values[i] as number;
    let rest = value - base;
    if (differences) base = value;
    for (; rest >= 128; rest >>>= 7) bytes[at++] = rest | 128;
    bytes[at++] = rest;
  }
  return bytes.subarray(0, at);
}

function readVarints(bytes: Uint8Array, differences: boolean): number[] {
  const values: number[] = [];
  let [value, shift] = [0, 0];
  for (const byte of bytes) {
    value += (byte & 127) << shift;
    shift += 7;
    if (byte >= 128) continue;
    values.push(value);
    shift = 0;
    if (!differences) value = 0;
  }
  return values;
}

function runsOf(values: readonly number[]): number[] {
  const runs: number[] = [];
  for (let start = 0, end = 1; start < values.length; end++) {
    if (values[end] === values[start]) continue;
    runs.push(values[start] as number, end - start);
    start = end;
  }
  return runs;
}

export function encodeColumn(values: readonly number[], coding: Coding): Uint8Array {
  if (coding === 'rising' || coding === 'whole') return writeVarints(values, coding === 'rising');
  if (coding === 'float32') return new Uint8Array(new Float32Array(values).buffer);
  return new Uint8Array(new Float64Array(coding === 'runs' ? runsOf(values) : values).buffer);
}

export function decodeColumn(bytes: Uint8Array, coding: Coding): number[] {
  if (coding === 'rising' || coding === 'whole') return readVarints(bytes, coding === 'rising');
  // A copy, since a slice need not be aligned.
  const { buffer } = new Uint8Array(bytes);
  const numbers = coding === 'float32' ? new Float32Array(buffer) : new Float64Array(buffer);
  const values: number[] = [];
  for (let i = 0; i < numbers.length; i++) {
    // Adding 0 turns −0 into 0, as JSON does.
    const value = (numbers[i] as number) + 0;
    for (let count = coding === 'runs' ? (numbers[++i] as number) : 1; count > 0; count--) values.push(value);
  }
  return values;
}
