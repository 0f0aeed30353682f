import { promisify } from 'node:util';
import { brotliDecompress, unzip } from 'node:zlib';
import { type Dispatcher, request } from 'undici';

export interface Limits {
  maxBytes: number;
  timeoutMs: number;
}

export interface Reply {
  status: number;
  header(name: string): string | undefined;
  body: Buffer;
}

/** Trying again would give the same. Its message can be shown to a model. */
export class Refusal extends Error {}

const DECODERS = new Map([
  ['gzip', promisify(unzip)],
  ['deflate', promisify(unzip)],
  ['br', promisify(brotliDecompress)],
]);

/** Gives `call` a signal that fires with the caller's or after `timeoutMs`. On Node 20, `AbortSignal.any` leaks. */
export async function withDeadline<T>(
  timeoutMs: number,
  signal: AbortSignal | undefined,
  call: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abort = () => controller.abort(signal?.reason);
  const timer = setTimeout(() => controller.abort(new Error(`no reply in ${timeoutMs / 1000} s`)), timeoutMs);
  signal?.addEventListener('abort', abort);
  try {
    return await call(controller.signal);
  } catch (error) {
    controller.signal.throwIfAborted();
    throw error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

interface Exchange {
  headers: Record<string, string>;
  /** Makes it a POST. */
  json?: unknown;
  dispatcher: Dispatcher;
  maxBytes: number;
  signal: AbortSignal;
}

/** One request, with no redirect followed. `maxBytes` holds before and after decompression. */
export async function exchange(url: URL, { headers, json, dispatcher, maxBytes, signal }: Exchange): Promise<Reply> {
  const response = await request(url, {
    method: json === undefined ? 'GET' : 'POST',
    headers: {
      'user-agent': 'Sparring',
      'accept-encoding': 'gzip, br',
      ...(json !== undefined && { 'content-type': 'application/json' }),
      ...headers,
    },
    body: json === undefined ? undefined : JSON.stringify(json),
    dispatcher,
    signal,
  });
  const header = (name: string) => [response.headers[name]].flat()[0];
  const tooLarge = () => new Refusal(`The reply is larger than the limit of ${maxBytes / 1e6} MB.`);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response.body) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  const bytes = Buffer.concat(chunks);
  const decode = size > 0 && DECODERS.get(header('content-encoding')?.toLowerCase() ?? '');
  const body = decode
    ? await decode(bytes, { maxOutputLength: maxBytes }).catch(({ code }) => {
        throw code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : new Refusal('The reply is damaged.');
      })
    : bytes;
  return { status: response.statusCode, header, body };
}
