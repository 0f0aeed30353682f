import { formatNumber } from '@/ui/format';
import { Signed } from '@/ui/signed';
import type { Entry } from './model';

/** A generation whose spans are credited apart has no one advantage. */
export function AdvantageOf({ entry: { credits } }: { entry: Entry }) {
  const [first] = credits;
  if (!first) return <span className="text-muted">–</span>;
  if (credits.every(({ advantage }) => advantage === first.advantage)) return <Signed value={first.advantage} />;
  return (
    <span title={credits.map(({ advantage }) => formatNumber(advantage)).join(', ')} className="text-muted">
      mixed
    </span>
  );
}
