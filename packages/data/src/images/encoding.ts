/** By their first bytes in hexadecimal. SVG is left out, since drawing one can read other files. */
const SIGNATURES = Object.entries({
  png: /^89504e470d0a1a0a/,
  jpeg: /^ffd8ff/,
  gif: /^474946383[79]61/,
  webp: /^52494646.{8}57454250/,
  tiff: /^(49492a00|4d4d002a)/,
  avif: /^.{8}6674797061766966/,
});

export const IMAGE_FILE = /\.(png|jpe?g|gif|webp|tiff?|avif)$/i;
const DATA_URI = /^\s*data:[^,]{0,100};base64,/i;

export function imageFormat(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 12)).toString('hex');
  return SIGNATURES.find(([, signature]) => signature.test(start))?.[0];
}

export const dataUri = (format: string, bytes: Uint8Array) =>
  `data:image/${format};base64,${Buffer.from(bytes).toString('base64')}`;

/** A data URI, or bare base64 that begins as an image file does. */
export function isEmbedded(text: string): boolean {
  return (
    DATA_URI.test(text) ||
    (text.length > 40 &&
      imageFormat(Buffer.from(text.slice(0, 24), 'base64')) !== undefined &&
      !IMAGE_FILE.test(text.slice(-5)))
  );
}

export const embeddedBytes = (text: string) => Buffer.from(text.replace(DATA_URI, ''), 'base64');

/** A record as JSON, with each embedded image cut short. */
export function abridged(record: unknown): string {
  return JSON.stringify(record, (_, value) =>
    typeof value === 'string' && value.length > 100 && isEmbedded(value) ? `${value.slice(0, 40)}…` : value,
  );
}
