import { describeDevice, STARTER } from '@sparring/core';
import { useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { useCan } from '@/api/account';
import { issuesOf, type Outputs, trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Dialog, DialogActions } from '@/ui/dialog';
import { Field, Form, Input } from '@/ui/field';
import { formatBytes } from '@/ui/format';
import { Facts } from '@/ui/page';
import { Progress } from '@/ui/progress';
import { ErrorNotice, Notice } from '@/ui/states';

export type Trainer = NonNullable<Outputs['trainer']['get']>;

/** Nothing where Sparring runs without the embedded trainer. */
export function useTrainer(): Trainer | null | undefined {
  const queries = useQueryClient();
  const { data } = useQuery(
    trpc.trainer.get.queryOptions(undefined, { refetchInterval: ({ state }) => (state.data?.activity ? 700 : 5000) }),
  );
  const served = data?.serving?.name;
  useEffect(() => {
    if (served) queries.invalidateQueries(trpc.clusters.pathFilter());
  }, [served, queries]);
  return data;
}

function ModelDialog({ trainer, onClose }: { trainer: Trainer; onClose(): void }) {
  const change = useMutation(trpc.trainer.setModel.mutationOptions({ meta: { inline: true }, onSuccess: onClose }));
  const [issue] = issuesOf(change.error);
  return (
    <Dialog title="Choose the trainer’s model" onClose={onClose} className="max-w-lg">
      <Form<'model'> onSubmit={({ model }) => change.mutate({ model })}>
        <Field
          label="Model"
          hint={`A Hugging Face id, the full path of a folder on the trainer’s machine, or “${STARTER}”${trainer.starter ? ` for ${trainer.starter}` : ''}.`}
          error={issue?.message}
        >
          <Input name="model" placeholder="Qwen/Qwen3-0.6B" spellCheck={false} required />
        </Field>
        {trainer.serving && (
          <p className="verbatim text-muted">
            The trainer keeps serving {trainer.serving.name} until the new model has loaded. Checkpoints are kept, and
            work again whenever their own base model is chosen.
          </p>
        )}
        {!issue && <ErrorNotice error={change.error} />}
        <DialogActions>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant="primary" busy={change.isPending}>
            Load model
          </Button>
        </DialogActions>
      </Form>
    </Dialog>
  );
}

function Activity({ text, bytes = 0, total }: NonNullable<Trainer['activity']>) {
  return (
    <div className="grid gap-1.5">
      <p className="flex justify-between gap-3 text-muted text-xs">
        <span className="verbatim">{text}</span>
        {total && <span className="shrink-0 tabular-nums">{`${formatBytes(bytes)} of ${formatBytes(total)}`}</span>}
      </p>
      <Progress share={total ? bytes / total : null} label={text} />
    </div>
  );
}

/** The embedded trainer's model and device, and an admin's way to change the model. */
export function TrainerModel({ trainer }: { trainer: Trainer }) {
  const [choosing, setChoosing] = useState(false);
  const { serving, activity, error } = trainer;
  const model = serving && (serving.name === serving.title ? serving.name : `${serving.name}: ${serving.title}`);
  return (
    <>
      <div className="flex items-center justify-between gap-3">
        <Facts
          className="min-w-0"
          items={[['Model', model ?? 'None loaded'], serving && ['Device', describeDevice(serving.device)]]}
        />
        {useCan('admin') && (
          <Button size="sm" disabled={Boolean(activity)} onClick={() => setChoosing(true)}>
            {serving ? 'Change model' : 'Choose model'}
          </Button>
        )}
      </div>
      {activity && <Activity {...activity} />}
      {error && <Notice tone="bad">{error}</Notice>}
      {serving?.device.warning && (
        <Notice tone="warn" title="A GPU goes unused">
          {serving.device.warning}
        </Notice>
      )}
      {serving?.caveat && <Notice>{serving.caveat}</Notice>}
      {choosing && <ModelDialog trainer={trainer} onClose={() => setChoosing(false)} />}
    </>
  );
}
