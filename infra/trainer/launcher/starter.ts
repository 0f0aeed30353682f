import { messageOf, type Starter, UserError } from '@sparring/core';
import { prepareEnvironment } from './environment';
import { type DownloadOptions, fetchFromHub, findInCache, findOnHub, type HubModel } from './hub';
import { prepareTestModel } from './test-model';

export const PUBLISHED_STARTER = 'HuggingFaceTB/SmolLM2-135M-Instruct';
export const FALLBACK_STARTER = 'openai-community/gpt2';

export interface FoundStarter extends HubModel {
  folder: string;
  /** Set when the hub failed, rather than refused, so that the fallback should be used but not remembered. */
  failure?: string;
}

async function obtain(id: string, options: DownloadOptions): Promise<FoundStarter | undefined> {
  const model = (await findInCache(id)) ?? (await findOnHub(id, options));
  return model && { ...model, folder: await fetchFromHub(model, options) };
}

/** For a data folder that has no starter yet: the publisher's model, or else gpt2. */
export async function findStarter(options: DownloadOptions): Promise<FoundStarter> {
  // First, so that a missing Python is not taken for a missing hub.
  await prepareEnvironment(options);
  let failure: string | undefined;
  for (const id of [PUBLISHED_STARTER, FALLBACK_STARTER]) {
    try {
      const found = await obtain(id, options);
      if (found) return { ...found, failure };
    } catch (error) {
      options.signal?.throwIfAborted();
      failure ??= messageOf(error).replace(/\.?$/, '.');
    }
  }
  throw new UserError(
    `${failure ?? `The Hugging Face hub serves neither ${PUBLISHED_STARTER} nor ${FALLBACK_STARTER}.`} ` +
      'Copy a model to this machine and name its folder on the Clusters page, with --model or in SPARRING_MODEL.',
  );
}

/** The folder of the very weights that a data folder remembers, which are fetched again if the cache has lost them. */
export async function fetchStarter(starter: Starter, options: DownloadOptions): Promise<string> {
  return starter.from === 'hub' ? fetchFromHub(starter, options) : (await prepareTestModel(options)).testModel;
}
