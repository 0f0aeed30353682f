import { cn } from './cn';
import { formatSigned } from './format';

export function Signed({ value }: { value: number }) {
  return (
    <span className={cn('tabular-nums', value > 0 ? 'text-good' : value < 0 ? 'text-bad' : 'text-muted')}>
      {formatSigned(value, 3)}
    </span>
  );
}
