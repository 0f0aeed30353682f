'use client';

import { useMutation, useQuery } from '@tanstack/react-query';
import { Pencil, Plus, RefreshCw, Server, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { useCan } from '@/api/account';
import { errorText, trpc } from '@/api/client';
import { Badge } from '@/ui/badge';
import { Button, IconButton } from '@/ui/button';
import { Confirm } from '@/ui/dialog';
import { Card, Facts, Page, Toolbar } from '@/ui/page';
import { Empty, ErrorNotice, Loaded, Notice } from '@/ui/states';
import { type Cluster, ClusterDialog, KIND_NAMES, useProfiles } from './cluster-dialog';
import { ClusterTest } from './cluster-test';
import { type Trainer, TrainerModel, useTrainer } from './trainer-model';

const MOST_MODELS = 24;
const POLL_MS = 1000;

function ClusterCard({ cluster, trainer }: { cluster: Cluster; trainer?: Trainer | null }) {
  const { name } = cluster;
  const [dialog, setDialog] = useState<'edit' | 'remove'>();
  const close = () => setDialog(undefined);
  const served = useQuery(trpc.clusters.models.queryOptions({ name }));
  const remove = useMutation(trpc.clusters.delete.mutationOptions({ meta: { inline: true }, onSuccess: close }));
  const editable = useCan('admin') && !cluster.embedded;
  const profile = useProfiles().find(({ id }) => id === cluster.profile && id !== 'generic');
  const models = served.data?.models ?? [];
  const error = served.error ? errorText(served.error) : served.data?.error;
  const loading = trainer?.activity && !trainer.serving;
  return (
    <Card
      title={
        <span className="flex items-center gap-2">
          {name}
          {served.isPending || loading ? (
            <Badge>{loading ? 'Loading' : 'Checking'}</Badge>
          ) : (
            <Badge tone={error ? 'bad' : 'good'}>{error ? 'No answer' : 'Online'}</Badge>
          )}
        </span>
      }
      actions={
        <>
          <IconButton
            size="sm"
            icon={RefreshCw}
            label={`Check ${name} again`}
            busy={served.isFetching}
            onClick={() => served.refetch()}
          />
          {editable && <IconButton size="sm" icon={Pencil} label={`Edit ${name}`} onClick={() => setDialog('edit')} />}
          {editable && (
            <IconButton size="sm" icon={Trash2} label={`Remove ${name}`} onClick={() => setDialog('remove')} />
          )}
        </>
      }
    >
      <Facts
        className="grid grid-cols-2 gap-x-4 md:grid-cols-[12rem_1fr_5rem_6rem_9rem]"
        items={[
          ['Kind', cluster.embedded ? 'Embedded trainer' : (profile?.title ?? KIND_NAMES[cluster.kind])],
          ['Address', cluster.url],
          ['API key', cluster.hasKey ? 'Stored' : 'None'],
          ['Runs at once', cluster.maxRuns],
          [
            'Requests at once',
            `${cluster.concurrency}${cluster.requestsPerMinute ? `, ${cluster.requestsPerMinute} a minute` : ''}`,
          ],
          cluster.tokenizer !== null && ['Tokenizer', cluster.tokenizer],
        ]}
      />
      {error && !loading && <Notice tone="warn">{error}</Notice>}
      {trainer && (
        <div className="grid gap-3 border-t pt-3">
          <TrainerModel trainer={trainer} />
        </div>
      )}
      {!trainer && models.length > 0 && (
        <Toolbar className="gap-1.5 border-t pt-3 text-muted text-xs">
          <span className="mr-1">Serves</span>
          {models.slice(0, MOST_MODELS).map((model) => (
            <code key={model} className="verbatim rounded bg-subtle px-1.5 py-0.5 text-ink">
              {model}
            </code>
          ))}
          {models.length > MOST_MODELS && `and ${models.length - MOST_MODELS} more`}
        </Toolbar>
      )}
      <ClusterTest cluster={cluster} models={models} />
      {cluster.handling.length > 0 && (
        <div className="grid gap-1 border-t pt-3 text-xs">
          <h3 className="text-muted">How runs differ here</h3>
          <ul className="grid list-disc gap-0.5 pl-4">
            {cluster.handling.map((note) => (
              <li key={note}>{note}</li>
            ))}
          </ul>
        </div>
      )}
      {dialog === 'edit' && <ClusterDialog cluster={cluster} taken={[]} onClose={close} />}
      {dialog === 'remove' && (
        <Confirm
          title={`Remove ${name}?`}
          description="Its runs stay, but their checkpoints cannot be used until it is added again."
          action="Remove cluster"
          busy={remove.isPending}
          onConfirm={() => remove.mutate({ name })}
          onClose={close}
        >
          <ErrorNotice error={remove.error} />
        </Confirm>
      )}
    </Card>
  );
}

export function ClustersPage() {
  const [adding, setAdding] = useState(false);
  const clusters = useQuery(
    trpc.clusters.list.queryOptions(undefined, {
      refetchInterval: ({ state }) => (state.data?.some(({ testing }) => testing) ? POLL_MS : false),
    }),
  );
  const trainer = useTrainer();
  const add = useCan('admin') && (
    <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
      Add cluster
    </Button>
  );
  return (
    <Page title="Clusters" actions={add} className="max-w-5xl">
      {trainer && clusters.data?.every(({ embedded }) => !embedded) && (
        <Card title="Embedded trainer">
          <TrainerModel trainer={trainer} />
        </Card>
      )}
      <Loaded query={clusters}>
        {(rows) =>
          rows.length > 0 ? (
            rows.map((cluster) => (
              <ClusterCard key={cluster.name} cluster={cluster} trainer={cluster.embedded ? trainer : null} />
            ))
          ) : trainer ? null : (
            <Empty icon={Server} title="No cluster yet">
              A cluster is a model server that trains or samples. An admin can add one here. For the embedded trainer,
              install Python 3 and start Sparring without --no-trainer.
            </Empty>
          )
        }
      </Loaded>
      {adding && (
        <ClusterDialog taken={clusters.data?.map(({ name }) => name) ?? []} onClose={() => setAdding(false)} />
      )}
    </Page>
  );
}
