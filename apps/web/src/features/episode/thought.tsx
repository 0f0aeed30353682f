import { Fold } from '@/ui/fold';
import { plural } from '@/ui/format';
import { Scroller } from '@/ui/table';
import { Prose } from '@/ui/text/prose';

/** A model's thought, folded away, since nothing that is graded or shown to a peer comes from it. */
export function Thought({ text, unfinished = false, raw }: { text: string; unfinished?: boolean; raw?: boolean }) {
  const title = (
    <span className="text-xs">
      Thought · {plural(text.split(/\s+/).filter(Boolean).length, 'word')}
      {unfinished && <span className="text-warn"> · never finished</span>}
    </span>
  );
  return (
    <Fold title={title}>
      <Scroller label="Thought" className="max-h-[40vh] border-l-2 pl-3 text-muted">
        <Prose text={text} raw={raw} />
      </Scroller>
    </Fold>
  );
}
