import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type FileMetaData,
  parquetMetadataAsync,
  parquetReadObjects,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { dataUri, imageFormat } from '../images/encoding';
import { formatSize, LIMITS, NESTED_TOO_DEEPLY, ROW_TOO_LONG } from '../limits';
import { type Batches, type Fields, type Place, type Reading, refusal } from './reading';
import { checkUnzipped, damaged } from './unzip';

const BATCH_ROWS = 1000;
const SLICE_BYTES = 16 * 1024 * 1024;

/** A 32-bit 0.1 widens to 0.10000000149, and a decimal is scaled in binary. These give back what was written. */
function numberRestorers({ schema }: FileMetaData): Map<string, (value: number) => number> {
  const float = (value: number) =>
    [6, 7, 8].map((digits) => Number(value.toPrecision(digits))).find((short) => Math.fround(short) === value) ?? value;
  const decimal = (value: number) => Number(value.toPrecision(15));
  const columns = schema.filter(({ type, converted_type }) => type === 'FLOAT' || converted_type === 'DECIMAL');
  return new Map(columns.map(({ name, type }) => [name, type === 'FLOAT' ? float : decimal]));
}

/** Gives a row the types that JSON has, and holds it to the limits on a row. */
function recordMaker(metadata: FileMetaData, reading: Reading): (row: Fields, place: Place) => Fields {
  const restorers = numberRestorers(metadata);
  const untyped = new Set(metadata.schema.filter(({ type }) => type === 'BYTE_ARRAY').map(({ name }) => name));
  return (row, place) => {
    let characters = 0;
    const convert = (value: unknown, name: string, depth: number): unknown => {
      if (depth > LIMITS.nesting) throw refusal(reading, NESTED_TOO_DEEPLY, place);
      if (value instanceof Uint8Array) {
        const format = imageFormat(value);
        if (format) return dataUri(format, value);
        // Old writers do not mark their text as such.
        return untyped.has(name) || depth > 1 ? convert(new TextDecoder().decode(value), name, depth) : null;
      }
      if (typeof value === 'string') characters += value.length;
      if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
      if (typeof value === 'number') return Number.isFinite(value) ? (restorers.get(name)?.(value) ?? value) : null;
      if (typeof value !== 'object' || value === null) return value ?? null;
      if (value instanceof Date) return value.toJSON()?.replace('T00:00:00.000Z', '') ?? null;
      if (Array.isArray(value)) return value.map((item) => convert(item, name, depth + 1));
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convert(item, key, depth + 1)]));
    };
    const record = convert(row, '', 0) as Fields;
    if (characters > LIMITS.rowCharacters) throw refusal(reading, ROW_TOO_LONG, place);
    return record;
  };
}

/** Every slice of a row group asks for the same compressed bytes. */
function readOnce(file: AsyncBuffer): AsyncBuffer {
  const ranges = new Map<string, ReturnType<AsyncBuffer['slice']>>();
  return {
    byteLength: file.byteLength,
    slice(start, end) {
      const range = ranges.get(`${start}-${end}`) ?? file.slice(start, end);
      ranges.set(`${start}-${end}`, range);
      return range;
    },
  };
}

/** pandas puts a million rows in one group. Flat columns are decoded a slice at a time; nested ones only whole. */
function planGroups(metadata: FileMetaData, reading: Reading): { rows: number; sliceRows: number }[] {
  const flat = metadata.schema.slice(1).every((field) => !field.num_children && field.repetition_type !== 'REPEATED');
  return metadata.row_groups.map((group) => {
    const [rows, bytes] = [Number(group.num_rows), Number(group.total_byte_size)];
    const compressed = group.columns.reduce(
      (sum, column) => sum + Number(column.meta_data?.total_compressed_size ?? 0),
      0,
    );
    if ((flat ? compressed : bytes) > LIMITS.inMemoryBytes) {
      const problem = `a row group is over the limit of ${formatSize(LIMITS.inMemoryBytes)}`;
      throw refusal(reading, `${problem}. Write the file again with a smaller row_group_size.`);
    }
    return { rows, sliceRows: flat ? Math.ceil(rows / Math.max(1, bytes / SLICE_BYTES)) : rows };
  });
}

export async function* readParquet(path: string, reading: Reading): Batches {
  const { pass } = reading;
  pass.formats.add('parquet');
  try {
    const whole = await asyncBufferFromFile(path);
    const metadata = await parquetMetadataAsync(whole);
    const unzippedBytes = metadata.row_groups.reduce((sum, group) => sum + Number(group.total_byte_size), 0);
    checkUnzipped(unzippedBytes, whole.byteLength, reading);
    const toRecord = recordMaker(metadata, reading);
    const bytesBefore = pass.bytes;
    let line = 0;

    for (const group of planGroups(metadata, reading)) {
      const file = readOnce(whole);
      const groupEnd = line + group.rows;
      for (let rowStart = line; rowStart < groupEnd; rowStart += group.sliceRows) {
        const rowEnd = Math.min(groupEnd, rowStart + group.sliceRows);
        const rows = await parquetReadObjects({ file, metadata, compressors, rowStart, rowEnd, utf8: false });
        for (let at = 0; at < rows.length; at += BATCH_ROWS) {
          // Inside an archive, progress is counted on the archive.
          if (reading.depth === 1)
            pass.bytes = bytesBefore + Math.floor((whole.byteLength * line) / Number(metadata.num_rows));
          yield rows.slice(at, at + BATCH_ROWS).map((row) => {
            const place: Place = { line: ++line, unit: 'row' };
            return { ...place, record: toRecord(row, place), file: reading.file };
          });
        }
      }
    }
  } catch (error) {
    throw damaged(error, 'Parquet file', reading);
  }
}
