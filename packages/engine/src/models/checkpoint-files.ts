import { type Checkpoint, savedModels } from '@sparring/db';
import type { Services } from '../services';

/** Best effort: files that stay behind on a cluster cost space, and nothing else. */
export async function deleteCheckpointFiles(
  { clusters }: Services,
  checkpoint: Pick<Checkpoint, 'models'>,
): Promise<void> {
  const paths = Object.values(savedModels(checkpoint)).flatMap(({ cluster, state, sampler, companions = {} }) =>
    [state, sampler, ...Object.values(companions)].map((path) => ({ cluster, path })),
  );
  await Promise.allSettled(
    paths.map(async ({ cluster, path }) => (await clusters.connect(cluster)).tinker.deleteCheckpoint(path)),
  );
  // A model that stayed loaded for the sake of its checkpoints goes with the last of them.
  await Promise.allSettled(
    paths.map(async ({ cluster, path }) => {
      const connection = await clusters.connect(cluster);
      const modelId = /^tinker:\/\/([^/]+)/.exec(path)?.[1];
      if (modelId && connection.traits.afterUnload === 'nothing') await clusters.unload(connection, modelId);
    }),
  );
}
