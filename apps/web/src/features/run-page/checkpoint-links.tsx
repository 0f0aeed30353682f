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

const FILES = [
  { file: 'adapter', label: 'Adapter', title: 'The adapter alone, as a PEFT folder' },
  { file: 'model', label: 'Model', title: 'A Hugging Face model folder, with an adapter merged in' },
];

export function WeightLinks({ checkpoint: { id, models } }: { checkpoint: Checkpoint }) {
  return models.flatMap(({ name, rank }) =>
    FILES.filter(({ file }) => file === 'model' || rank > 0).map(({ file, label, title }) => (
      <LinkButton
        key={`${name}/${file}`}
        size="sm"
        variant="ghost"
        icon={Download}
        title={title}
        download
        href={withQuery(`/api/v1/checkpoints/${id}/${file}.zip`, { model: name })}
      >
        {models.length > 1 ? `${label} of ${name}` : label}
      </LinkButton>
    )),
  );
}
