import { type DatasetKind, LOCAL_CLUSTER } from '@sparring/core';
import { useQuery } from '@tanstack/react-query';
import { Upload } from 'lucide-react';
import { use, useId, useState } from 'react';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Input, Select } from '@/ui/field';
import { plural } from '@/ui/format';
import { ImportDialog } from '../datasets/import/import-dialog';
import { findDataset, referenceTo } from '../datasets/reference';
import { valueAt, withValue } from '../spec/draft';
import { entryOf, type Schema } from '../spec/schema';
import { FormContext, type NodeProps } from './context';

export function DatasetPicker({ path, value, onChange }: NodeProps) {
  const { draft, setDraft, schema } = use(FormContext);
  const [uploading, setUploading] = useState(false);
  const list = useQuery(trpc.datasets.list.queryOptions());
  const datasets = list.data ?? [];
  const parent = path.slice(0, -1);
  const kinds = parent.reduce<Schema | undefined>(
    (inner, key) => inner && (inner.properties?.[key] ?? entryOf(inner)),
    schema,
  )?.kinds as DatasetKind[] | undefined;
  // A reference has one source, and a pasted spec may name a file.
  const choose = (reference: string) =>
    setDraft(withValue(withValue(draft, [...parent, 'file'], undefined), path, reference));
  const options = datasets
    .filter(({ kind }) => !kinds || kinds.includes(kind))
    .map((dataset) => {
      const reference = referenceTo(datasets, dataset.id);
      return {
        value: reference,
        label: `${dataset.name} · ${plural(dataset.size, 'row')}${reference === dataset.name ? '' : ` · ${dataset.id}`}`,
      };
    });
  return (
    <div className="flex gap-2">
      <Select
        className="flex-1"
        placeholder="Choose a dataset"
        value={value === undefined ? '' : referenceTo(datasets, findDataset(datasets, value)?.id ?? String(value))}
        options={options}
        onChange={(reference) => (reference ? choose(reference) : onChange(undefined))}
      />
      <Button icon={Upload} onClick={() => setUploading(true)}>
        Upload
      </Button>
      {uploading && (
        <ImportDialog
          kinds={kinds}
          onClose={() => setUploading(false)}
          onDone={async (id) => {
            choose(referenceTo((await list.refetch()).data ?? [], id));
            setUploading(false);
          }}
        />
      )}
    </div>
  );
}

export function ClusterPicker({ schema, value = schema.default, onChange }: NodeProps) {
  const clusters = useQuery(trpc.clusters.list.queryOptions()).data ?? [];
  const options = clusters.map(({ name, kind, embedded }) => ({
    value: name,
    label: embedded ? `${name} (embedded trainer)` : kind === 'openai' ? `${name} (cannot train)` : name,
  }));
  return <Select value={String(value)} options={options} onChange={onChange} />;
}

/** Free text, with the cluster's own models suggested. */
export function ModelPicker({ path, value, onChange }: NodeProps) {
  const id = useId();
  const name = String(valueAt(use(FormContext).draft, [...path.slice(0, -1), 'cluster']) ?? LOCAL_CLUSTER);
  const models = useQuery(trpc.clusters.models.queryOptions({ name }, { staleTime: 60_000 })).data?.models ?? [];
  return (
    <>
      <Input
        list={id}
        autoComplete="off"
        placeholder={models[0] ?? "The cluster's first"}
        value={String(value ?? '')}
        onChange={(event) => onChange(event.target.value || undefined)}
      />
      <datalist id={id}>
        {models.map((model) => (
          <option key={model} value={model} />
        ))}
      </datalist>
    </>
  );
}
