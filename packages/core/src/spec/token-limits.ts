import { z } from 'zod';
import type { Method } from '../method/method';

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

/** A method's limits by config field, each with the roles that it bounds under this config. */
export function tokenLimitsOf(method: Method, config: unknown): (TokenLimit & { field: string; roles: string[] })[] {
  const roles = Object.entries(method.roles(config));
  const trained = roles.filter(([, role]) => role.trained).map(([name]) => name);
  const { shape = {} } = method.config.def as { shape?: Record<string, z.ZodType> };
  return Object.entries(shape).flatMap(([field, schema]) => {
    const limit = schema.meta()?.limit as TokenLimit | undefined;
    return limit
      ? [{ ...limit, field, roles: limit.roles ?? (trained.length > 0 ? trained : roles.map(([name]) => name)) }]
      : [];
  });
}
