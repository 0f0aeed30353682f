import type { z } from 'zod';
import type { TokenLimit } from '../settings/token-limits';
import type { Method } from './method';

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
