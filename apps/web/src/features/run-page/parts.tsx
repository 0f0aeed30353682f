import type { Actor, UserRole } from '@sparring/api';
import type { ComponentType } from 'react';
import { hasRole, useMe } from '@/api/account';
import type { Run } from '../run/types';

/** Something that a feature adds to the run page. */
export interface RunPart<Props = { run: Run }> {
  Component: ComponentType<Props>;
  /** The least role that sees it. */
  role?: UserRole;
  when?(run: Run): boolean;
}

export const applies = ({ role, when }: Pick<RunPart, 'role' | 'when'>, me: Actor, run: Run) =>
  hasRole(me, role) && (when?.(run) ?? true);

/** Renders those of `parts` that apply to this user and this run. */
export function Parts<Props extends { run: Run }>({ parts, props }: { parts: RunPart<Props>[]; props: Props }) {
  const me = useMe();
  return parts.map((part, i) => applies(part, me, props.run) && <part.Component key={i} {...props} />);
}
