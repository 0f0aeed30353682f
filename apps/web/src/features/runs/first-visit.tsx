import { LOCAL_CLUSTER } from '@sparring/core';
import { useMutation, useQuery } from '@tanstack/react-query';
import { Activity, Play } from 'lucide-react';
import Link from 'next/link';
import { useRouter } from 'next/navigation';
import { useCan } from '@/api/account';
import { api, trpc } from '@/api/client';
import { Button, LinkButton } from '@/ui/button';
import { Toolbar } from '@/ui/page';
import { Empty, ErrorNotice, Loaded, Notice } from '@/ui/states';
import { withQuery } from '@/ui/url-state';
import { onCluster } from '../spec/draft';

function Examples() {
  const router = useRouter();
  const methods = useQuery(trpc.methods.list.queryOptions());
  const clusters = useQuery(trpc.clusters.list.queryOptions(undefined, { refetchInterval: 5000 }));
  const trainers = clusters.data?.filter(({ kind }) => kind === 'tinker').map(({ name }) => name);
  const trainer = trainers?.includes(LOCAL_CLUSTER) ? LOCAL_CLUSTER : trainers?.[0];
  const launch = useMutation({
    mutationFn: async (id: string) =>
      api.runs.launch.mutate({ spec: onCluster(await api.methods.laptopPreset.mutate({ id }), trainer) }),
    meta: { inline: true, readOnly: true },
    onSuccess: ({ id }) => router.push(`/runs/${id}`),
  });
  const busy = launch.isPending || launch.isSuccess;
  return (
    <>
      <div className="pt-8 pb-2">
        <h2 className="font-semibold text-2xl tracking-tight">Run your first experiment</h2>
        <p className="mt-2 max-w-xl text-[15px] text-muted leading-6">
          Each example brings its own data and trains a small model in minutes
          {trainer && trainer !== LOCAL_CLUSTER && `, on ${trainer}`}. Curves stream in as it learns, and every point
          opens the episodes behind it.
        </p>
      </div>
      {trainers?.length === 0 && (
        <Notice
          tone="warn"
          title="There is no cluster to train on"
          action={
            <LinkButton href="/clusters" size="sm">
              Go to clusters
            </LinkButton>
          }
        >
          Add a server that speaks the Tinker API. Or, for the embedded trainer, install Python 3 and start Sparring
          again without --no-trainer; the terminal says what was missing.
        </Notice>
      )}
      <ErrorNotice error={launch.error} />
      <Loaded query={methods}>
        {(all) => (
          <ul className="grid gap-3 md:grid-cols-2">
            {all
              .filter(({ hasExample }) => hasExample)
              .map(({ id, title, summary, takesData }) => (
                <li key={id} className="flex flex-col gap-1 rounded-lg border p-4">
                  <h3 className="font-semibold text-[15px]">{title}</h3>
                  <p className="mb-3 flex-1 text-muted">{summary}</p>
                  <Toolbar>
                    <Button
                      icon={Play}
                      aria-label={`Launch example: ${title}`}
                      disabled={!trainer || busy}
                      busy={busy && launch.variables === id}
                      onClick={() => launch.mutate(id)}
                    >
                      Launch example
                    </Button>
                    <LinkButton variant="ghost" href={withQuery('/runs/new', { method: id, preset: 'laptop' })}>
                      {takesData ? 'Use my own data' : 'Change its settings'}
                    </LinkButton>
                  </Toolbar>
                </li>
              ))}
          </ul>
        )}
      </Loaded>
    </>
  );
}

export function FirstVisit() {
  const hasArchive = !!useQuery(trpc.runs.list.queryOptions({ archived: true, limit: 1 })).data?.length;
  return (
    <>
      {useCan('researcher') ? (
        <Examples />
      ) : (
        <Empty icon={Activity} title="No runs yet">
          They appear here once a researcher launches one.
        </Empty>
      )}
      {hasArchive && (
        <Link href="/?archived=1" className="link w-fit">
          See the archived runs
        </Link>
      )}
    </>
  );
}
