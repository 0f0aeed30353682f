import { useMutation } from '@tanstack/react-query';
import { Stethoscope } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useCan } from '@/api/account';
import { trpc } from '@/api/client';
import { Badge, type Tone } from '@/ui/badge';
import { Button } from '@/ui/button';
import { Select } from '@/ui/field';
import { Toolbar } from '@/ui/page';
import { Notice } from '@/ui/states';
import { Ago } from '@/ui/time';
import type { Cluster } from './cluster-dialog';

type Finding = NonNullable<Cluster['tested']>['findings'][number];

const OUTCOMES: Record<Finding['outcome'], [label: string, tone: Tone]> = {
  passed: ['Passed', 'good'],
  handled: ['Handled', 'warn'],
  failed: ['Failed', 'bad'],
  unknown: ['Unknown', 'warn'],
  absent: ['No', 'muted'],
};

function Row({
  badge: [label, tone],
  title,
  children,
}: {
  badge: [string, Tone];
  title: string;
  children?: ReactNode;
}) {
  return (
    <li className="grid grid-cols-[4.5rem_1fr] items-baseline gap-x-3 gap-y-0.5 md:grid-cols-[4.5rem_19rem_1fr]">
      <Badge tone={tone} className="justify-center">
        {label}
      </Badge>
      <span className="font-medium">{title}</span>
      <div className="verbatim col-start-2 min-w-0 text-xs md:col-start-3">{children}</div>
    </li>
  );
}

function Status({ cluster: { kind, testing, tested } }: { cluster: Cluster }) {
  if (testing) return 'Testing. You can leave this page.';
  if (!tested)
    return `Not tested yet.${kind === 'tinker' ? ' The test trains throwaway adapters, which can take minutes.' : ''}`;
  return (
    <>
      Tested <Ago at={tested.at} />
      {tested.model && ` with ${tested.model}`}
    </>
  );
}

/** The button, and each probe's result with what follows from it. */
export function ClusterTest({ cluster, models }: { cluster: Cluster; models: string[] }) {
  const { name, testing, tested, testError } = cluster;
  const [chosen, setChosen] = useState(tested?.model ?? '');
  const model = models.includes(chosen) ? chosen : models[0];
  const test = useMutation(trpc.clusters.test.mutationOptions());
  const admin = useCan('admin');
  const findings = (testing ?? tested)?.findings ?? [];
  const waiting = testing?.waiting ?? [];
  return (
    <div className="grid gap-3 border-t pt-3">
      <Toolbar>
        <p aria-live="polite" className="verbatim min-w-0 flex-1 text-muted text-xs">
          <Status cluster={cluster} />
        </p>
        {admin && models.length > 1 && (
          <Select
            aria-label={`Model to test on ${name}`}
            className="max-w-64"
            value={model}
            options={models}
            onChange={setChosen}
          />
        )}
        {admin && (
          <Button
            icon={Stethoscope}
            aria-label={`Test ${name}`}
            busy={test.isPending || testing !== null}
            onClick={() => test.mutate({ name, model })}
          >
            Test
          </Button>
        )}
      </Toolbar>
      {testError && <Notice tone="bad">The last test did not finish: {testError}</Notice>}
      {findings.length + waiting.length > 0 && (
        <ul aria-label={`Probes of ${name}`} className="grid gap-2">
          {findings.map(({ id, title, outcome, detail, consequence }) => (
            <Row key={id} badge={OUTCOMES[outcome]} title={title}>
              <p className="text-muted">{detail}</p>
              {consequence && <p>{consequence}</p>}
            </Row>
          ))}
          {waiting.map((title, i) => (
            <Row key={title} badge={i === 0 ? ['Running', 'accent'] : ['Waiting', 'muted']} title={title} />
          ))}
        </ul>
      )}
    </div>
  );
}
