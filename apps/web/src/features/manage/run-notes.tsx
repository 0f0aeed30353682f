import Link from 'next/link';
import { Badge } from '@/ui/badge';
import { Scroller } from '@/ui/table';
import { Prose } from '@/ui/text/prose';
import { withQuery } from '@/ui/url-state';
import type { Run } from '../run/types';

export function RunNotes({ run: { tags, notes } }: { run: Run }) {
  if (tags.length === 0 && !notes.trim()) return null;
  return (
    <div className="-mt-3 grid grid-cols-1 gap-2">
      {tags.length > 0 && (
        <p className="flex flex-wrap gap-1">
          {tags.map((tag) => (
            <Link key={tag} href={withQuery('/', { q: tag })} prefetch={false} className="flex rounded py-0.5">
              <Badge>{tag}</Badge>
            </Link>
          ))}
        </p>
      )}
      {notes.trim() && (
        <Scroller label="Notes" className="max-h-32 border-l-2 pl-3">
          <Prose text={notes} />
        </Scroller>
      )}
    </div>
  );
}
