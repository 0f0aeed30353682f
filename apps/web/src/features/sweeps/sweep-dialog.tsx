import { getPath } from '@sparring/core';
import { useQuery } from '@tanstack/react-query';
import { Plus, X } from 'lucide-react';
import { useId, useState } from 'react';
import { Badge } from '@/ui/badge';
import { Button, IconButton } from '@/ui/button';
import { Dialog } from '@/ui/dialog';
import { Field, Input } from '@/ui/field';
import { plural } from '@/ui/format';
import { ErrorNotice, Loading } from '@/ui/states';
import { Table } from '@/ui/table';
import { Changes } from '../spec/changes';
import type { Draft } from '../spec/draft';
import { methodQuery } from '../spec/methods';
import type { Schema } from '../spec/schema';
import { settingText } from '../spec/setting-text';
import { described } from '../spec-form/fields';
import { fieldsOf, readSeeds, readValues } from './sweep-input';
import { LaunchSweep, SeedsField, usePreview } from './sweep-parts';

interface Axis {
  key: number;
  path: string;
  values: string;
}

function faultsOf({ key, path, values }: Axis, axes: Axis[]): { path?: string; values?: string } {
  if (!path) return values.trim() ? { path: 'Choose the setting that these values are for.' } : {};
  if (path === 'seed') return { path: 'Seeds have a box of their own, below.' };
  if (axes.some((other) => other.path === path && other.key < key)) return { path: 'This setting is listed already.' };
  return readValues(values) ? {} : { values: 'Separate values with commas, and close each quote and bracket.' };
}

function valuesHint(spec: Draft, path: string, schema: Schema | undefined): string | undefined {
  if (!schema) return undefined;
  const choices = schema.type === 'boolean' ? [true, false] : schema.enum;
  const now = settingText(getPath(spec, path) ?? schema.default)?.slice(0, 80) ?? 'not set';
  return `Now ${now}.${choices ? ` Choose from ${choices.join(', ')}.` : ''}`;
}

export function SweepDialog({ spec, onClose }: { spec: Draft; onClose(): void }) {
  const list = useId();
  const [axes, setAxes] = useState<Axis[]>([{ key: 0, path: '', values: '' }]);
  const [seedText, setSeedText] = useState('');
  const method = useQuery(methodQuery(String(spec.method))).data;
  const fields = new Map(fieldsOf((method?.schema ?? { properties: {} }) as Schema, spec));
  const seeds = readSeeds(seedText);
  const complete = axes.filter((axis) => axis.path && readValues(axis.values)?.length);
  const sweep = {
    spec,
    seeds,
    axes: Object.fromEntries(complete.map(({ path, values }) => [path, readValues(values) ?? []])),
  };
  const { query, current } = usePreview(sweep);
  const runs = query.data?.runs ?? [];
  const faulty = runs.filter(({ error }) => error).length;
  const filled = axes.every(
    (axis) => Object.keys(faultsOf(axis, axes)).length === 0 && (!axis.path || complete.includes(axis)),
  );
  const change = (axis: Axis, changes: Partial<Axis>) =>
    setAxes(axes.with(axes.indexOf(axis), { ...axis, ...changes }));
  return (
    <Dialog
      title="Sweep"
      description="One run for every combination of values and seeds."
      className="max-w-3xl"
      sticky
      onClose={onClose}
    >
      {axes.map((axis, i) => {
        const [faults, schema] = [faultsOf(axis, axes), fields.get(axis.path)];
        return (
          <div key={axis.key} className="grid grid-cols-[1fr_1fr_auto] items-start gap-3">
            <Field label={`Setting ${i + 1}`} hint={described(schema?.description)} error={faults.path}>
              <Input
                list={list}
                autoComplete="off"
                placeholder="training.learningRate"
                className="font-mono text-xs"
                value={axis.path}
                onChange={({ target }) => change(axis, { path: target.value.trim() })}
              />
            </Field>
            <Field label={`Values ${i + 1}`} hint={valuesHint(spec, axis.path, schema)} error={faults.values}>
              <Input
                autoComplete="off"
                placeholder={axis.path ? 'Separated by commas' : '1e-5, 3e-5, 1e-4'}
                className="font-mono text-xs"
                value={axis.values}
                onChange={({ target }) => change(axis, { values: target.value })}
              />
            </Field>
            <IconButton
              icon={X}
              label={`Remove setting ${i + 1}`}
              className="mt-6"
              onClick={() => setAxes(axes.toSpliced(i, 1))}
            />
          </div>
        );
      })}
      <datalist id={list}>
        {[...fields.keys()].map((path) => (
          <option key={path} value={path} />
        ))}
      </datalist>
      <Button
        size="sm"
        icon={Plus}
        className="justify-self-start"
        onClick={() => setAxes([...axes, { key: (axes.at(-1)?.key ?? 0) + 1, path: '', values: '' }])}
      >
        Add a setting
      </Button>
      <SeedsField value={seedText} onChange={setSeedText} />
      <ErrorNotice error={query.error} />
      {query.isPending && <Loading />}
      {runs.length > 0 && (
        <Table
          label="Runs of the sweep"
          className="max-h-72"
          rows={runs.toSorted((a, b) => Number(!a.error) - Number(!b.error))}
          rowKey={(_, i) => String(i)}
          columns={[
            {
              header: 'Run',
              className: 'w-full',
              cell: ({ changes, error }) => (
                <>
                  {Object.keys(changes).length > 0 ? <Changes changes={changes} /> : 'The spec as it stands'}
                  {error && <p className="verbatim text-bad text-xs">{error}</p>}
                </>
              ),
            },
            {
              header: 'Check',
              cell: ({ error }) => <Badge tone={error ? 'bad' : 'good'}>{error ? 'Faulty' : 'Ready'}</Badge>,
            },
          ]}
        />
      )}
      <LaunchSweep
        sweep={sweep}
        count={runs.length}
        ready={current && filled && !!seeds && faulty === 0}
        note={
          faulty > 0
            ? `${plural(faulty, 'run')} cannot start, so none is launched.`
            : filled
              ? 'They queue, and start as their cluster has room.'
              : 'Give each setting its values.'
        }
      />
    </Dialog>
  );
}
