import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { buildOnce, cacheDir } from './cache';
import { prepareEnvironment } from './environment';
import { type PrepareOptions, run, trainerRoot } from './process';

export interface HubModel {
  id: string;
  /** A commit, so that the weights stay the same whatever the publisher changes. */
  revision: string;
}

export interface DownloadOptions extends PrepareOptions {
  onDownload?(id: string, bytes: number, total: number): void;
}

const SCRIPT = join(trainerRoot, 'launcher', 'hub.py');
const prefixOf = (id: string) => `${id.replace('/', '--')}@`;

async function hub(args: string[], purpose: string, options: PrepareOptions, onLine?: (line: string) => void) {
  const python = await prepareEnvironment(options);
  const env = { HF_HUB_DISABLE_PROGRESS_BARS: '1' };
  return run(python, ['-P', SCRIPT, ...args], { purpose, signal: options.signal, env, onLine });
}

/** Undefined if the hub answers that it does not serve the model. A hub that fails or is silent is an error. */
export async function findOnHub(id: string, options: PrepareOptions): Promise<HubModel | undefined> {
  const revision = (await hub(['find', id], `ask the Hugging Face hub for ${id}`, options)).trim();
  return revision ? { id, revision } : undefined;
}

export async function findInCache(id: string): Promise<HubModel | undefined> {
  const entries = await readdir(cacheDir()).catch(() => []);
  const revisions = entries.filter((name) => name.startsWith(prefixOf(id))).map((name) => name.split('@')[1] ?? '');
  const revision = revisions.find((each) => /^\w+$/.test(each));
  return revision ? { id, revision } : undefined;
}

/** Gives the folder of a model whose weights are one file. */
export function fetchFromHub({ id, revision }: HubModel, options: DownloadOptions): Promise<string> {
  return buildOnce(prefixOf(id) + revision, { ...options, needs: 'model.safetensors' }, async (draft) => {
    options.onProgress?.(`Fetching ${id} from the Hugging Face hub`);
    // One download can have two counts, of bytes received and written.
    let most = 0;
    await hub(['fetch', id, revision, draft], `download ${id}`, options, (line) => {
      const [bytes, total] = line.split(' ').map(Number);
      if (!bytes || !total || bytes <= most) return;
      most = bytes;
      options.onDownload?.(id, bytes, total);
    });
  });
}
