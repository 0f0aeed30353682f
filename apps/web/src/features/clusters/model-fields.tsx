import { useQuery } from '@tanstack/react-query';
import { useId } from 'react';
import { trpc } from '@/api/client';
import { cn } from '@/ui/cn';
import { Field, Input, Select } from '@/ui/field';

export interface ModelChoice {
  cluster: string;
  name?: string;
}

interface Props {
  label: string;
  /** What it means to choose none. */
  placeholder?: string;
  value: ModelChoice | undefined;
  error?: string;
  className?: string;
  onChange(value: ModelChoice | undefined): void;
}

/** A cluster or an endpoint, and one of its models. */
export function ModelFields({
  label,
  placeholder = 'Choose a cluster or an endpoint',
  value,
  error,
  className,
  onChange,
}: Props) {
  const id = useId();
  const clusters = useQuery(trpc.clusters.list.queryOptions()).data ?? [];
  const served = useQuery(
    trpc.clusters.models.queryOptions({ name: value?.cluster ?? '' }, { enabled: !!value, staleTime: 60_000 }),
  ).data;
  return (
    <div className={cn('grid min-w-0 gap-3 sm:grid-cols-2', className)}>
      <Field label={label} error={error ?? served?.error}>
        <Select
          placeholder={placeholder}
          value={value?.cluster}
          options={clusters.map(({ name }) => name)}
          onChange={(cluster) => onChange(cluster ? { cluster } : undefined)}
        />
      </Field>
      <Field label={`${label}'s model`}>
        <Input
          list={id}
          autoComplete="off"
          disabled={!value}
          placeholder={served?.models[0]}
          value={value?.name ?? ''}
          onChange={({ target }) => value && onChange({ cluster: value.cluster, name: target.value || undefined })}
        />
        <datalist id={id}>
          {served?.models.map((model) => (
            <option key={model} value={model} />
          ))}
        </datalist>
      </Field>
    </div>
  );
}
