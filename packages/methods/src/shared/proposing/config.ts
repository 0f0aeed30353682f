import { z } from 'zod';
import { loopFields } from '../search';

/** The settings of self-play in which one model sets search questions and another answers them, as in Dr. Zero. */
export function proposingFields(rounds: number) {
  return {
    ...loopFields({ observationTokens: 512, turnTokens: 1024, contextTokens: 8192 }),
    rounds: z
      .int()
      .min(1)
      .max(100)
      .default(rounds)
      .describe('Times through the three phases. `training.steps` is the length of each RL phase.'),
    hopMix: z
      .array(z.number().min(0))
      .min(1)
      .max(8)
      .refine((weights) => weights.some(Boolean), 'Give at least one hop count a weight.')
      .default([4, 3, 2, 1])
      .describe('How often questions of 1, 2, 3, … hops are asked for.'),
    tries: z.int().min(2).max(64).default(5).describe("Answers that measure a question's difficulty."),
    passageTokens: z.int().min(1).default(256).describe('A source passage is cut to this many tokens.'),
    prompts: z
      .int()
      .min(1)
      .max(1_000_000)
      .default(12_800)
      .describe('Passages that the questions of a round are made from.'),
    samplesPerPrompt: z.int().min(1).max(64).default(5).describe('Rollouts on each of those passages.'),
    formatWeight: z.number().min(0).default(0.5).describe("Weight of the format score in a question's reward."),
    calls: z
      .enum(['json', 'tags'])
      .default('json')
      .describe('Searches are JSON tool calls, or the shorter tags of Search-R1.'),
  };
}
export type ProposingConfig = z.infer<z.ZodObject<ReturnType<typeof proposingFields>>>;

export const callLabels = ({ calls }: ProposingConfig) =>
  calls === 'tags' ? ['Search tags in place of JSON tool calls'] : [];
