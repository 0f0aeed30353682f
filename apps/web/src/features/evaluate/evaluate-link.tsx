import { ClipboardCheck } from 'lucide-react';
import { LinkButton } from '@/ui/button';
import { withQuery } from '@/ui/url-state';
import type { Checkpoint, Run } from '../run/types';

export function EvaluateLink({ run, checkpoint }: { run: Run; checkpoint: Checkpoint }) {
  return (
    <LinkButton
      size="sm"
      variant="ghost"
      icon={ClipboardCheck}
      href={withQuery('/evaluate', { run: run.id, checkpoint: checkpoint.id })}
    >
      Evaluate
    </LinkButton>
  );
}
