import { Table2 } from 'lucide-react';
import { LinkButton } from '@/ui/button';
import type { BulkProps } from '../run/types';
import { tableHref } from './options';

/** The list has the newest run first, and a table reads best with the oldest first. */
export function BulkTable({ runs }: BulkProps) {
  return (
    <LinkButton size="sm" icon={Table2} href={tableHref(runs.map(({ id }) => id).reverse())}>
      Results table
    </LinkButton>
  );
}
