import { useMutation, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Dialog, DialogActions } from '@/ui/dialog';
import { Field, Form, Input, Select } from '@/ui/field';
import { plural } from '@/ui/format';
import { ErrorNotice } from '@/ui/states';

export function DenseDialog({ dataset, size, onClose }: { dataset: string; size: number; onClose(): void }) {
  const clusters = useQuery(trpc.clusters.list.queryOptions()).data ?? [];
  const names = clusters.filter(({ kind }) => kind !== 'retriever').map(({ name }) => name);
  const [chosen, setChosen] = useState<string>();
  const cluster = chosen ?? names[0];
  const build = useMutation(trpc.tools.indexes.build.mutationOptions({ meta: { inline: true }, onSuccess: onClose }));
  return (
    <Dialog
      title="Build a dense index"
      description={`This sends ${plural(size, 'passage')} to the endpoint. Runs with the same three settings use the index.`}
      onClose={onClose}
    >
      <Form<'model' | 'passagePrefix'>
        onSubmit={({ model, passagePrefix }) =>
          build.mutate({ dataset, kind: 'dense', cluster, model: model.trim() || undefined, passagePrefix })
        }
      >
        <Field label="Endpoint">
          <Select value={cluster} options={names} onChange={setChosen} />
        </Field>
        <Field label="Embedding model" hint="By default the endpoint's first. The built-in trainer's is e5-small-v2.">
          <Input name="model" autoComplete="off" />
        </Field>
        <Field
          label="Passage prefix"
          hint="E5 wants “passage: ”, with the space. The built-in trainer's default adds it."
        >
          <Input name="passagePrefix" autoComplete="off" />
        </Field>
        <ErrorNotice error={build.error} />
        <DialogActions>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant="primary" busy={build.isPending}>
            Build
          </Button>
        </DialogActions>
      </Form>
    </Dialog>
  );
}
