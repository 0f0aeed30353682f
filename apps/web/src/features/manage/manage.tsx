import { isActive, messageOf } from '@sparring/core';
import { useMutation } from '@tanstack/react-query';
import { Archive, ArchiveRestore, Tag, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { api, issuesOf, queryClient, trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Confirm, Dialog, DialogActions } from '@/ui/dialog';
import { Field, Form, Input, Textarea } from '@/ui/field';
import { plural } from '@/ui/format';
import { ErrorNotice } from '@/ui/states';
import type { BulkProps, Run } from '../run/types';

type Named = Pick<Run, 'id' | 'name'>;

const tagsIn = (text: string) =>
  text
    .split(',')
    .map((tag) => tag.trim())
    .filter(Boolean);

/** One run that is refused does not hold up the others, and is named in the error. */
async function forEachRun<Each extends Named>(runs: Each[], act: (run: Each) => Promise<unknown>): Promise<void> {
  const refusals: string[] = [];
  for (const run of runs) await act(run).catch((error) => refusals.push(`${run.name}: ${messageOf(error)}`));
  if (refusals.length === 0) return;
  void queryClient.invalidateQueries(trpc.runs.list.queryFilter());
  throw new Error(refusals.join('\n'));
}

export function DetailsDialog({ run, onClose }: { run: Run; onClose(): void }) {
  const save = useMutation(trpc.experiments.update.mutationOptions({ meta: { inline: true }, onSuccess: onClose }));
  const issues = issuesOf(save.error);
  const errorAt = (field: string) => issues.find(({ path }) => path.split('.')[0] === field)?.message;
  return (
    <Dialog title="Name, tags and notes" className="max-w-xl" sticky onClose={onClose}>
      <Form<'name' | 'tags' | 'notes'>
        onSubmit={({ name, tags, notes }) => save.mutate({ id: run.id, name, tags: tagsIn(tags), notes })}
      >
        <Field label="Name" error={errorAt('name')}>
          <Input name="name" defaultValue={run.name} maxLength={200} required autoComplete="off" />
        </Field>
        <Field label="Tags" hint="Separated by commas. The search of the runs list finds them." error={errorAt('tags')}>
          <Input name="tags" defaultValue={run.tags.join(', ')} autoComplete="off" />
        </Field>
        <Field label="Notes" error={errorAt('notes')}>
          <Textarea name="notes" defaultValue={run.notes} className="min-h-28" />
        </Field>
        {issues.length === 0 && <ErrorNotice error={save.error} />}
        <DialogActions>
          <Button type="submit" variant="primary" busy={save.isPending}>
            Save
          </Button>
        </DialogActions>
      </Form>
    </Dialog>
  );
}

export function DeleteDialog({ runs, onDone, onClose }: { runs: Named[]; onDone(): void; onClose(): void }) {
  const remove = useMutation({
    mutationFn: () => forEachRun(runs, ({ id }) => api.experiments.delete.mutate({ id })),
    // Fetching a deleted run again would only flash "Not found" on the way out.
    meta: { inline: true, readOnly: true },
    onSuccess: () => queryClient.invalidateQueries(trpc.runs.list.queryFilter()).then(onDone, onDone),
  });
  return (
    <Confirm
      title={runs.length === 1 ? `Delete “${runs[0]?.name}”?` : `Delete ${plural(runs.length, 'run')}?`}
      description="Episodes, curves and checkpoints are deleted for good. To only tidy the list, archive instead."
      action={runs.length === 1 ? 'Delete run' : 'Delete runs'}
      busy={remove.isPending}
      onConfirm={() => remove.mutate()}
      onClose={onClose}
    >
      <ErrorNotice error={remove.error} />
    </Confirm>
  );
}

function TagDialog({ runs, onDone, onClose }: BulkProps & { onClose(): void }) {
  const save = useMutation({
    mutationFn: ({ add, remove }: Record<'add' | 'remove', string>) =>
      forEachRun(runs, ({ id, tags }) =>
        api.experiments.update.mutate({
          id,
          tags: [...tags.filter((tag) => !tagsIn(remove).includes(tag)), ...tagsIn(add)],
        }),
      ),
    meta: { inline: true },
    onSuccess: onDone,
  });
  const present = [...new Set(runs.flatMap(({ tags }) => tags))];
  return (
    <Dialog title={`Tag ${plural(runs.length, 'run')}`} onClose={onClose}>
      <Form<'add' | 'remove'> onSubmit={(values) => save.mutate(values)}>
        <Field label="Tags to add" hint="Separated by commas.">
          <Input name="add" autoComplete="off" />
        </Field>
        <Field label="Tags to remove" hint={present.length > 0 && `They have: ${present.join(', ')}.`}>
          <Input name="remove" autoComplete="off" />
        </Field>
        <ErrorNotice error={save.error} />
        <DialogActions>
          <Button type="submit" variant="primary" busy={save.isPending}>
            Save
          </Button>
        </DialogActions>
      </Form>
    </Dialog>
  );
}

export function BulkManage({ runs, onDone }: BulkProps) {
  const [dialog, setDialog] = useState<'tag' | 'delete'>();
  const archived = runs.every((run) => run.archived);
  const archive = useMutation({
    mutationFn: () => forEachRun(runs, ({ id }) => api.experiments.update.mutate({ id, archived: !archived })),
    onSuccess: onDone,
  });
  const ended = runs.filter(({ status }) => !isActive(status));
  const close = () => setDialog(undefined);
  return (
    <>
      <Button size="sm" icon={Tag} onClick={() => setDialog('tag')}>
        Tag
      </Button>
      <Button
        size="sm"
        icon={archived ? ArchiveRestore : Archive}
        busy={archive.isPending}
        onClick={() => archive.mutate()}
      >
        {archived ? 'Restore' : 'Archive'}
      </Button>
      {ended.length > 0 && (
        <Button size="sm" icon={Trash2} onClick={() => setDialog('delete')}>
          Delete
        </Button>
      )}
      {dialog === 'tag' && <TagDialog runs={runs} onDone={onDone} onClose={close} />}
      {dialog === 'delete' && <DeleteDialog runs={ended} onDone={onDone} onClose={close} />}
    </>
  );
}
