import pLimit from 'p-limit';
import type { WeightsByModel } from '../models/weights';
import { withImageData } from '../runtime/prompt';
import type { Runtime } from '../runtime/runtime';
import type { Update } from './updates';

export const CONCURRENT_PASSES = 64;

/** Fills in the log-probs that sampling did not give: the reference's, and the sampler's own of inserted text. */
export async function addLogprobs(
  runtime: Runtime,
  updates: readonly Update[],
  weights: WeightsByModel,
  signal: AbortSignal,
): Promise<void> {
  for (const { model, loss, sequences } of updates) {
    await pLimit(CONCURRENT_PASSES).map(sequences, async (sequence) => {
      const { prompt, reply, images, unsampled = [], samplerLogprobs = [] } = sequence;
      const score = async (which: 'initial' | 'current') => {
        const sampler = await runtime.sampler(model, (weights[model] as WeightsByModel[string])[which]);
        const all = await sampler.promptLogprobs([...prompt, ...reply], signal, await withImageData(runtime, images));
        return all.slice(prompt.length) as number[];
      };
      if (loss?.kl) sequence.referenceLogprobs = await score('initial');
      const own = unsampled.length > 0 ? await score('current') : [];
      for (const t of unsampled) samplerLogprobs[t] = own[t] ?? 0;
    });
  }
}
