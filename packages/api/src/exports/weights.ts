import { UserError } from '@sparring/core';
import { adapterZip, modelZip } from '@sparring/data/export';
import { checkpointWithRun, type SavedModel, savedModels } from '@sparring/db';
import type { Services } from '@sparring/engine';
import { FULL_RANK, type TinkerClient } from '@sparring/models';
import { notFound } from '../errors';

interface WeightDownload {
  id: string;
  summary: string;
  archive(tinker: TinkerClient, saved: SavedModel): Promise<Response>;
  repack(archive: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array>;
}

/** By the last part of their path, which is public. */
export const WEIGHT_DOWNLOADS: Record<string, WeightDownload> = {
  'adapter.zip': {
    id: 'downloadAdapter',
    summary: "Download a checkpoint's adapter as a PEFT folder",
    async archive(tinker, { rank, sampler }) {
      if (rank === FULL_RANK)
        throw new UserError('This checkpoint holds all weights, and no adapter. Export it as a model.');
      return tinker.downloadCheckpoint(sampler);
    },
    repack: adapterZip,
  },
  'model.zip': {
    id: 'downloadModel',
    summary: 'Download a checkpoint as a Hugging Face model folder, with an adapter merged in',
    async archive(tinker, { cluster, rank, sampler }) {
      if ((await tinker.capabilities()).features.includes('export')) return tinker.downloadModel(sampler);
      // SkyRL saves all weights for sampling as such a folder.
      if (rank === FULL_RANK) return tinker.downloadCheckpoint(sampler);
      throw new UserError(
        `"${cluster}" cannot merge an adapter. Export the adapter, and call PEFT's merge_and_unload.`,
      );
    },
    repack: modelZip,
  },
};

export async function openWeights(
  { db, clusters }: Services,
  { archive, repack }: WeightDownload,
  id: string,
  wanted?: string,
) {
  const checkpoint = await checkpointWithRun(db.prisma, id);
  if (!checkpoint) throw notFound(`checkpoint "${id}"`);
  const models = Object.entries(savedModels(checkpoint));
  const [match, other] = models.filter(([name]) => wanted === undefined || name === wanted);
  if (!match || other) {
    throw new UserError(`Choose a model of this checkpoint: ${models.map(([name]) => name).join(', ')}.`);
  }
  const [model, saved] = match;
  const { body } = await archive((await clusters.connect(saved.cluster)).tinker, saved);
  if (!body) throw new UserError(`The cluster "${saved.cluster}" sent no archive of this checkpoint.`);
  return { checkpoint, model, chunks: repack(body as unknown as AsyncIterable<Uint8Array>) };
}
