const MB = 1024 * 1024;

/** What an import refuses. Each is checked while reading, so an oversized file fails before it fills memory or disk. */
export const LIMITS = {
  /** A file, or all the files of a folder. */
  fileBytes: 20 * 1024 * MB,
  rowCharacters: 16 * MB,
  /** Lists and objects inside one another, in one row. */
  nesting: 64,
  unzippedBytes: 20 * 1024 * MB,
  /** Unzipped size over zipped size, checked once `freelyUnzippedBytes` have come out. */
  unzipRatio: 200,
  freelyUnzippedBytes: 64 * MB,
  /** Archives inside archives. */
  archiveDepth: 3,
  /** Files in a folder or a zip. */
  files: 200_000,
  /** What has to be held whole: a PDF, an HTML page, a workbook's shared text, a Parquet row group. */
  inMemoryBytes: 512 * MB,
  /** One image file, its pixels, and the pixels that it is shrunk to. */
  imageBytes: 32 * MB,
  imagePixels: 100_000_000,
  storedPixels: 1920 * 1080,
  rowImages: 64,
} as const;

export function formatSize(bytes: number): string {
  const [amount, unit] = bytes >= 1024 * MB ? [bytes / (1024 * MB), 'GB'] : [bytes / MB, 'MB'];
  return `${Number(amount.toFixed(1))} ${unit}`;
}

export const ROW_TOO_LONG = `this row is longer than the limit of ${formatSize(LIMITS.rowCharacters)}. Split or shorten it.`;
export const NESTED_TOO_DEEPLY = `this row is nested deeper than the limit of ${LIMITS.nesting} levels. Flatten it.`;
