import { useState } from 'react';
import type { Outputs } from '@/api/client';
import { Badge } from '@/ui/badge';
import { Dialog } from '@/ui/dialog';
import { Empty, Loaded } from '@/ui/states';
import { Table } from '@/ui/table';
import { Changes } from '../spec/changes';
import type { Draft } from '../spec/draft';
import { useMethod, useMethods } from '../spec/methods';
import { readSeeds } from './sweep-input';
import { LaunchSweep, SeedsField, usePreview } from './sweep-parts';

type Method = Outputs['methods']['list'][number];

function Variants({ spec, method }: { spec: Draft; method: Method }) {
  const [ticked, setTicked] = useState<string[]>();
  const [seedText, setSeedText] = useState('');
  const all = [{ id: 'base', title: `${method.title}, as set up here`, set: {} }, ...method.variants];
  const { query, current } = usePreview({ spec, variants: all.map(({ id }) => id) });
  const rows = all.map((variant, i) => ({ ...variant, error: query.data?.runs[i]?.error }));
  const keys = ticked ?? rows.filter(({ error }) => !error).map(({ id }) => id);
  const chosen = rows.filter(({ id }) => keys.includes(id));
  const blocked = chosen.some(({ error }) => error);
  const seeds = readSeeds(seedText);
  return (
    <Loaded query={query}>
      {() => (
        <>
          <Table
            label="Variants"
            className="max-h-[50vh]"
            rows={rows}
            rowKey={({ id }) => id}
            selection={{ keys, onChange: setTicked, nameOf: ({ title }) => title }}
            columns={[
              { header: 'Variant', className: 'min-w-52 font-medium', cell: ({ title }) => title },
              {
                header: 'Changes',
                className: 'w-full',
                cell: ({ set, error }) => (
                  <>
                    <Changes changes={set} />
                    {error && <p className="verbatim text-warn text-xs">{error}</p>}
                  </>
                ),
              },
              {
                header: 'Check',
                cell: ({ error }) => <Badge tone={error ? 'warn' : 'good'}>{error ? 'Needs set-up' : 'Ready'}</Badge>,
              },
            ]}
          />
          <SeedsField value={seedText} onChange={setSeedText} />
          <LaunchSweep
            sweep={{ spec, seeds, variants: chosen.map(({ id }) => id) }}
            count={chosen.length * (seeds?.length || 1)}
            ready={current && chosen.length > 0 && !blocked && !!seeds}
            note={
              blocked
                ? 'Untick the variants that need more set-up, or add what they need to the spec.'
                : 'They queue, and start as their cluster has room.'
            }
          />
        </>
      )}
    </Loaded>
  );
}

export function VariantsDialog({ spec, onClose }: { spec: Draft; onClose(): void }) {
  const methods = useMethods();
  const method = useMethod(spec.method);
  return (
    <Dialog
      title="Ablations and baselines"
      description="Each is this spec with a few settings changed."
      className="max-w-4xl"
      onClose={onClose}
    >
      {method && <Variants spec={spec} method={method} />}
      {!method && <Loaded query={methods}>{() => <Empty title="The spec names no known method" />}</Loaded>}
    </Dialog>
  );
}
