import { z } from 'zod';

/** Goes into a method's config as `adaptive`, beside its `groupSize`. */
export function adaptiveField(enabled: boolean) {
  return z
    .strictObject({
      enabled: z
        .boolean()
        .default(enabled)
        .describe('Plays rollouts one by one, and ends a step once `batchSize` groups have both right and wrong ones.'),
      promptExpansion: z.number().min(1).max(16).default(2).describe('Problems that a step may try, over `batchSize`.'),
      extraRollouts: z
        .int()
        .min(0)
        .max(64)
        .default(2)
        .describe('Rollouts beyond `groupSize` for a problem that has no right one yet.'),
      concurrency: z.int().min(1).max(100_000).default(64).describe('Rollouts that run at once.'),
      accounted: z
        .number()
        .gt(0)
        .max(1)
        .default(0.99)
        .describe('A step also ends, and cancels the rest, once this share of its slots has finished or been skipped.'),
      signal: z
        .enum(['correctness', 'reward'])
        .default('correctness')
        .describe('What must differ within a group for it to be trained on.'),
      selection: z
        .enum(['diverse', 'first', 'random'])
        .default('diverse')
        .describe('How `groupSize` rollouts are chosen from a larger group. `diverse` varies reward, turns and calls.'),
    })
    .prefault({})
    .describe('Factorized Adaptive Rollout: spends rollouts where they give a signal, and cancels stragglers.');
}

export type AdaptiveSettings = z.infer<ReturnType<typeof adaptiveField>>;

export interface AdaptiveConfig {
  groupSize: number;
  adaptive: AdaptiveSettings;
}
