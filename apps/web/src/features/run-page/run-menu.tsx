import { isActive } from '@sparring/core';
import { useMutation } from '@tanstack/react-query';
import {
  Archive,
  ArchiveRestore,
  ClipboardCheck,
  Ellipsis,
  GitCompareArrows,
  Grid3x3,
  Pencil,
  Split,
  Trash2,
} from 'lucide-react';
import { useRouter } from 'next/navigation';
import { useCan } from '@/api/account';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { useHotkeys } from '@/ui/hotkeys';
import { Menu, MenuItem, MenuSeparator } from '@/ui/menu';
import { useUrlState, withQuery } from '@/ui/url-state';
import { compareHref } from '../compare/address';
import { DeleteDialog, DetailsDialog } from '../manage/manage';
import { closeDialog, openDialog } from '../run/dialogs';
import type { Run } from '../run/types';
import { useMethod } from '../spec/methods';
import { SweepDialogs } from '../sweeps/launch-buttons';

function ResearcherItems({ run }: { run: Run }) {
  const update = useMutation(trpc.experiments.update.mutationOptions());
  const hasVariants = !!useMethod(run.method)?.variants.length;
  return (
    <>
      <MenuItem icon={Grid3x3} onSelect={() => openDialog('sweep')}>
        Sweep
      </MenuItem>
      {hasVariants && (
        <MenuItem icon={Split} onSelect={() => openDialog('variants')}>
          Ablations and baselines
        </MenuItem>
      )}
      <MenuItem icon={ClipboardCheck} href={withQuery('/evaluate', { run: run.id })}>
        Evaluate a checkpoint
      </MenuItem>
      <MenuSeparator />
      <MenuItem icon={Pencil} hint="e" onSelect={() => openDialog('details')}>
        Name, tags and notes
      </MenuItem>
      <MenuItem
        icon={run.archived ? ArchiveRestore : Archive}
        onSelect={() => update.mutate({ id: run.id, archived: !run.archived })}
      >
        {run.archived ? 'Restore from the archive' : 'Archive'}
      </MenuItem>
      <MenuItem
        icon={Trash2}
        danger
        disabled={isActive(run.status)}
        hint={isActive(run.status) && 'Cancel it first'}
        onSelect={() => openDialog('delete')}
      >
        Delete
      </MenuItem>
    </>
  );
}

export function RunMenu({ run }: { run: Run }) {
  const router = useRouter();
  const [{ dialog }] = useUrlState();
  const writes = useCan('researcher');
  useHotkeys({ e: writes && (() => openDialog('details')) });
  return (
    <>
      <Menu trigger={<Button icon={Ellipsis} aria-label="More actions" className="w-8 px-0" />}>
        <MenuItem icon={GitCompareArrows} href={`${compareHref([run.id])}&pick=runs`}>
          Compare with other runs
        </MenuItem>
        {writes && <ResearcherItems run={run} />}
      </Menu>
      {writes && <SweepDialogs spec={{ ...run.spec, name: run.name }} />}
      {writes && dialog === 'details' && <DetailsDialog run={run} onClose={closeDialog} />}
      {writes && dialog === 'delete' && (
        <DeleteDialog runs={[run]} onDone={() => router.replace('/')} onClose={closeDialog} />
      )}
    </>
  );
}
