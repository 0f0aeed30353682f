import { z } from 'zod';

export interface TokenLimit {
  tokens: number;
  /** The default where one of `roles` is played by a model that thinks. */
  thinking?: number;
  /** The roles whose replies it bounds. By default the trained ones. */
  roles?: string[];
  /** It bounds a whole rollout, and not one reply. */
  whole?: boolean;
}

/** The default limit of a judge, reviewer or teacher. A model that does not think stops long before it. */
export const HELPER_TOKENS = 8192;

/** A config field that bounds replies. A launch raises its default for a thinking model, and pre-flight offers to raise it. */
export function tokenLimit(description: string, limit: TokenLimit) {
  const raised = limit.thinking ? ` The default is ${limit.thinking} for a model that thinks.` : '';
  return z
    .int()
    .min(1)
    .default(limit.tokens)
    .meta({ description: description + raised, limit });
}
