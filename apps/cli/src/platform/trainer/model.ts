import { existsSync } from 'node:fs';
import { describeStarter, isTestModel, STARTER, type Starter, type TrainerModel } from '@sparring/core';
import { bindStarter, hasLocalRunsOn, type LocalTrainer, type Queries, readLocalTrainer } from '@sparring/db';
import {
  type DownloadOptions,
  FALLBACK_STARTER,
  fetchStarter,
  findStarter,
  PUBLISHED_STARTER,
  testModelFolder,
} from '@sparring/trainer';

/**
 * The server loads a checkpoint only under the name that it was saved under. So `starter` is given to one set of
 * weights for good, and every other model is served under its own id or path.
 */
export interface ResolvedModel extends TrainerModel {
  /** What the server loads. */
  source: string;
}

const WEAKER = `gpt2 is much weaker than ${PUBLISHED_STARTER} and follows no instructions, so the examples learn less than their pages say.`;

/** The later word counts: an admin's pick holds until `--model` says something new. */
export function modelToStart({ chosen, chosenOver }: LocalTrainer, flag?: string): string {
  return (flag && flag !== chosenOver ? flag : chosen) ?? flag ?? STARTER;
}

async function asStarter(starter: Starter, options: DownloadOptions): Promise<ResolvedModel> {
  const fallback = starter.from === 'hub' && starter.id === FALLBACK_STARTER;
  return {
    name: STARTER,
    title: describeStarter(starter),
    source: await fetchStarter(starter, options),
    ...(fallback && { caveat: `${WEAKER} It is the starter here because the hub did not serve that model.` }),
  };
}

async function firstStarter(queries: Queries, options: DownloadOptions): Promise<ResolvedModel> {
  const { id, revision, folder, failure } = await findStarter(options);
  if (!failure) return asStarter(await bindStarter(queries, { from: 'hub', id, revision }), options);
  const caveat = `${failure} gpt2 stands in until the next start, which asks again; runs on it will then need --model ${id}. ${WEAKER}`;
  return { name: id, title: id, source: folder, caveat };
}

/** The test model is the starter of a data folder that has no other, unless runs already know it by its path. */
async function servesAsStarter(queries: Queries, named: string): Promise<boolean> {
  const present = isTestModel(named) && (existsSync(named) || named === testModelFolder());
  if (!present || (await hasLocalRunsOn(queries, named))) return false;
  return (await bindStarter(queries, { from: 'test-model' })).from === 'test-model';
}

/** `named` is `starter`, a hub id, a folder or a GGUF file. */
export async function resolveModel(queries: Queries, named: string, options: DownloadOptions): Promise<ResolvedModel> {
  if (named === STARTER) {
    const { starter } = await readLocalTrainer(queries);
    return starter ? asStarter(starter, options) : firstStarter(queries, options);
  }
  if (!(await servesAsStarter(queries, named))) return { name: named, title: named, source: named };
  const starter = { from: 'test-model' } as const;
  return existsSync(named)
    ? { name: STARTER, title: describeStarter(starter), source: named }
    : asStarter(starter, options);
}
