import { TRPCError } from '@trpc/server';

/** From the least rights to the most. */
export const USER_ROLES = ['viewer', 'researcher', 'admin'] as const;
export type UserRole = (typeof USER_ROLES)[number];

export interface Actor {
  /** Null for the token in the data folder. */
  userId: string | null;
  name: string;
  email: string | null;
  role: UserRole;
  /** `browser`, or `token` and the token's name. */
  via: string;
}

export function requireRole(actor: Actor | null, role: UserRole): asserts actor is Actor {
  if (!actor)
    throw new TRPCError({
      code: 'UNAUTHORIZED',
      message: 'Sign in, or send an API token as "Authorization: Bearer …".',
    });
  if (USER_ROLES.indexOf(actor.role) < USER_ROLES.indexOf(role)) {
    throw new TRPCError({
      code: 'FORBIDDEN',
      message: `This needs the role ${role}, and yours is ${actor.role}. Ask an admin.`,
    });
  }
}
