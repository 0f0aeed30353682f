import { Notice } from '@/ui/states';
import type { Run } from './types';

export function RunWarnings({ run: { warnings, approximations } }: { run: Pick<Run, 'warnings' | 'approximations'> }) {
  return (
    <>
      {warnings.length > 0 && <Notice tone="warn">{warnings.join('\n')}</Notice>}
      {approximations.length > 0 && (
        <Notice>
          <span className="font-medium">Departs from the paper:</span>
          {approximations.length > 1 ? '\n' : ' '}
          {approximations.join('\n')}
        </Notice>
      )}
    </>
  );
}
