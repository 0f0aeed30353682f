import { Download, GitFork } from 'lucide-react';
import { LinkButton } from '@/ui/button';
import { withQuery } from '@/ui/url-state';
import type { Checkpoint, Run } from '../run/types';

export function ForkLink({ run, checkpoint }: { run: Run; checkpoint: Checkpoint }) {
  return (
    <LinkButton
      size="sm"
      variant="ghost"
      icon={GitFork}
      href={withQuery('/runs/new', { fork: checkpoint.id, from: run.id })}
    >
      Fork
    </LinkButton>
  );
}

export function AdapterLink({ checkpoint: { id, models } }: { checkpoint: Checkpoint }) {
  return models.map(({ name }) => (
    <LinkButton
      key={name}
      size="sm"
      variant="ghost"
      icon={Download}
      download
      href={withQuery(`/api/v1/checkpoints/${id}/adapter.zip`, { model: name })}
    >
      {models.length > 1 ? `Adapter of ${name}` : 'Adapter'}
    </LinkButton>
  ));
}
