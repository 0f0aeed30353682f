import { messageOf } from '@sparring/core';
import { z } from 'zod';
import { isClusterError } from '../errors';
import { sleep } from '../http/endpoint';
import { retryAfterMs, shaped } from '../http/reply';
import type { TinkerApi } from './api';

const MAX_REDIRECTS = 5;
/** How long a server may take to pack an archive, answering 503 meanwhile. */
const PACKING_MS = 600_000;
/** Short, because TuFT answers 500 for ever once it has forgotten the model, and a run waits for its deletions. */
const DELETION_PATIENCE_MS = 2000;

/** SkyRL's sampler paths have no kind. It wants them bare for a download, and with `impliedKind` for a deletion. */
function routeOf(api: TinkerApi, path: string, impliedKind?: string): string {
  const [, model, kind = impliedKind, name] =
    /^tinker:\/\/([^/]+)\/(?:(weights|sampler_weights)\/)?([^/]+)$/.exec(path) ?? [];
  if (!model || !name || /^\.+$/.test(model) || /^\.+$/.test(name)) {
    throw api.endpoint.error('rejected', `has no checkpoint "${path}": expected tinker://model/weights/name.`);
  }
  return `training_runs/${encodeURIComponent(model)}/checkpoints/${kind ? `${kind}/` : ''}${encodeURIComponent(name)}`;
}

/** A checkpoint that is already gone counts as deleted. */
export async function deleteCheckpoint(api: TinkerApi, path: string): Promise<void> {
  const patienceMs = Math.min(api.endpoint.patienceMs, DELETION_PATIENCE_MS);
  try {
    await api.send({ route: routeOf(api, path, 'sampler_weights'), method: 'DELETE', patienceMs, read: () => null });
  } catch (error) {
    if (!isClusterError(error) || error.status !== 404) throw error;
  }
}

async function open(api: TinkerApi, url: URL): Promise<Response> {
  // Archives often sit in object storage behind a signed link, which must not learn the key.
  const headers = url.origin === api.endpoint.url.origin ? await api.credentials() : {};
  const deadline = performance.now() + PACKING_MS;
  for (;;) {
    const response = await fetch(url, { headers, redirect: 'manual' }).catch((error: Error) => {
      throw api.endpoint.error('unavailable', `is unavailable (download): ${messageOf(error.cause ?? error)}`);
    });
    if (response.status !== 503 || performance.now() > deadline) return response;
    await response.body?.cancel();
    const asked = retryAfterMs({ status: 503, headers: Object.fromEntries(response.headers), body: Buffer.of() });
    await sleep(Math.min(asked || 30_000, 30_000));
  }
}

/** Where the reply points, if it is a redirect or a `{url}` and not the archive itself. */
async function linkOf(response: Response): Promise<string | undefined> {
  const location = response.status >= 300 && response.status < 400 && response.headers.get('location');
  if (location) {
    await response.body?.cancel();
    return location;
  }
  if (!response.ok || !response.headers.get('content-type')?.includes('json')) return undefined;
  return z.object({ url: z.string() }).safeParse(await response.json().catch(() => null)).data?.url;
}

/** The checkpoint's archive, as a response whose body has not been read. */
export async function downloadCheckpoint(api: TinkerApi, path: string): Promise<Response> {
  return download(api, new URL(api.endpoint.urlOf(`${routeOf(api, path)}/archive`)));
}

/** Has the server write a model folder of the checkpoint, and gives its archive likewise. */
export async function downloadModel(api: TinkerApi, path: string): Promise<Response> {
  const { url } = await api.operate('export_model', { path }, (result) => shaped(z.object({ url: z.url() }), result));
  return download(api, new URL(url));
}

async function download(api: TinkerApi, first: URL): Promise<Response> {
  let url = first;
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const response = await open(api, url);
    const link = await linkOf(response);
    if (link === undefined) {
      if (response.bodyUsed) throw api.endpoint.error('rejected', 'answered the download with no archive and no link.');
      if (response.ok) return response;
      const reply = { status: response.status, headers: {}, body: Buffer.from(await response.arrayBuffer()) };
      if (response.status < 500) throw api.endpoint.refusal('the download', reply);
      throw api.endpoint.error('unavailable', `is unavailable (download): HTTP ${response.status}`);
    }
    url = new URL(link, url);
    if (!['http:', 'https:'].includes(url.protocol)) {
      throw api.endpoint.error('rejected', `keeps this checkpoint on its own disk. Copy it from ${link}.`);
    }
  }
  throw api.endpoint.error('rejected', 'redirects the download in a loop.');
}
