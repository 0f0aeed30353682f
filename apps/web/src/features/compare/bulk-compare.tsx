import { GitCompareArrows } from 'lucide-react';
import { LinkButton } from '@/ui/button';
import type { BulkProps } from '../run/types';
import { compareHref, MAX_COMPARED } from './address';

/** The list has the newest run first, and the oldest is the natural one to compare the others with. */
export function BulkCompare({ runs }: BulkProps) {
  if (runs.length > MAX_COMPARED) return null;
  return (
    <LinkButton size="sm" icon={GitCompareArrows} href={compareHref(runs.map(({ id }) => id).reverse())}>
      Compare
    </LinkButton>
  );
}
