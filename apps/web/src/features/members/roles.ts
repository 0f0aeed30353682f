import type { UserRole } from '@sparring/api';
import { humanize } from '@/ui/format';

export const ROLE_RIGHTS: Record<UserRole, string> = {
  viewer: 'Reads and exports all runs and datasets.',
  researcher: 'Also imports data, and launches, changes and deletes runs.',
  admin: 'Also manages clusters, keys and members, and reads the audit log.',
};

export const ROLE_OPTIONS = Object.keys(ROLE_RIGHTS).map((value) => ({ value, label: humanize(value) }));
