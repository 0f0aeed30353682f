import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { messageOf, UserError } from '@sparring/core';
import { z } from 'zod';
import { formatSize, LIMITS } from './limits';
import type { ReadProgress } from './options/reading';
import { quote } from './text/clean';

export interface HubDataset {
  id: string;
  config?: string;
  split?: string;
}

export interface HubOptions {
  /** The download goes into a new folder inside this one. */
  folder: string;
  hubUrl?: string;
  token?: string;
  /** `totalBytes` grows as files start, because the Hub lists no sizes. `rows` stays 0. */
  onProgress?(progress: ReadProgress): void;
  signal?: AbortSignal;
}

const DATASET_ID = /^\w[\w.-]{0,95}(\/\w[\w.-]{0,95})?$/;
const STALL_MS = 60_000;
/** The reply of `/api/datasets/{id}/parquet`: the files of each split of each config. */
const listingSchema = z.record(z.string(), z.record(z.string(), z.array(z.url())));

function choose(what: string, names: string[], wanted: string | undefined, usual: string, id: string): string {
  const chosen = wanted || (names.length === 1 ? names[0] : usual);
  if (chosen && names.includes(chosen)) return chosen;
  const problem = wanted ? `has no ${what} ${quote(wanted)}` : `has several ${what}s`;
  throw new UserError(`The dataset ${id} ${problem}. Choose one of: ${names.slice(0, 60).join(', ')}.`);
}

function statusProblem(status: number, id: string): string {
  if (status === 401 || status === 403) {
    return `The Hub has no public dataset ${id}. Check the id; if it is gated or private, get access and set HF_TOKEN.`;
  }
  if (status === 404)
    return `The Hub has no dataset ${id}, or no Parquet copy of it. Check the id, or import its files.`;
  if (status === 400) return `The Hub has no Parquet copy of ${id}. Download its files and import them.`;
  return `The Hub answered ${status} for ${id}. Try again later.`;
}

/** Downloads one split from the Hub's Parquet copy of a dataset, and returns the folder to give to `openDataset`. */
export async function downloadHubDataset({ id, config, split }: HubDataset, options: HubOptions): Promise<string> {
  if (!DATASET_ID.test(id)) throw new UserError(`${quote(id)} is not a dataset id. Write it as owner/name.`);
  const hub = (options.hubUrl || process.env.HF_ENDPOINT || 'https://huggingface.co').replace(/\/+$/, '');
  if (!/^https?:/.test(hub) || !URL.canParse(hub)) throw new UserError('HF_ENDPOINT must be an http or https address.');
  const token = options.token ?? process.env.HF_TOKEN;
  const progress = { bytes: 0, totalBytes: 0, rows: 0 };

  async function* get(path: string, counted: boolean): AsyncGenerator<Uint8Array> {
    const stalled = new AbortController();
    const timer = setTimeout(() => stalled.abort(new Error('no data for a minute')), STALL_MS);
    try {
      // fetch drops the token when the Hub redirects to its storage on another host.
      const response = await fetch(hub + path, {
        headers: token ? { authorization: `Bearer ${token}` } : {},
        signal: AbortSignal.any([stalled.signal, ...(options.signal ? [options.signal] : [])]),
      });
      if (!response.ok) throw new UserError(statusProblem(response.status, id));
      if (counted) progress.totalBytes += Number(response.headers.get('content-length'));
      for await (const chunk of response.body ?? []) {
        timer.refresh();
        if (counted) progress.bytes += chunk.length;
        progress.totalBytes = Math.max(progress.totalBytes, progress.bytes);
        if (progress.totalBytes > LIMITS.fileBytes) {
          throw new UserError(
            `This split of ${id} is over the limit of ${formatSize(LIMITS.fileBytes)}. Import a part.`,
          );
        }
        if (counted) options.onProgress?.({ ...progress });
        yield chunk;
      }
    } catch (error) {
      if (error instanceof UserError || options.signal?.aborted) throw error;
      const cause = messageOf((error as Error).cause ?? error);
      throw new UserError(
        `Could not download ${id} from ${new URL(hub).host} (${cause}). Check the network or HF_ENDPOINT.`,
      );
    } finally {
      clearTimeout(timer);
      stalled.abort();
    }
  }

  const listPath = `/api/datasets/${id}/parquet`;
  const listing = listingSchema.safeParse(await json(get(listPath, false)).catch(rethrowUnlessSyntax)).data;
  if (!listing || !Object.keys(listing).length) throw new UserError(statusProblem(400, id));
  const configName = choose('config', Object.keys(listing), config, 'default', id);
  const splits = listing[configName] ?? {};
  const splitName = choose('split', Object.keys(splits), split, 'train', id);
  const urls = splits[splitName] ?? [];

  await mkdir(options.folder, { recursive: true });
  const folder = await mkdtemp(join(options.folder, 'hub-'));
  try {
    for (const [index, url] of urls.entries()) {
      // Only the path is taken from the listing, so that a mirror is used throughout and the token goes nowhere else.
      const path = new URL(url).pathname.replace(/^.*?(?=\/api\/datasets\/)/, '');
      await writeFile(join(folder, `${String(index).padStart(5, '0')}.parquet`), get(path, true));
    }
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    throw error;
  }
  return folder;
}

function rethrowUnlessSyntax(error: unknown): undefined {
  if (error instanceof SyntaxError) return undefined;
  throw error;
}
