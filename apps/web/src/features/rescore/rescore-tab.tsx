import { withChanges } from '@sparring/core';
import { useQuery } from '@tanstack/react-query';
import { ArrowLeft, Calculator, Pencil } from 'lucide-react';
import { useState } from 'react';
import { useCan } from '@/api/account';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Toolbar } from '@/ui/page';
import { Empty, Loaded } from '@/ui/states';
import { setUrlState, useUrlState, withQuery } from '@/ui/url-state';
import { EarlierJobs, JobState, UNTIL_ENDED } from '../jobs/jobs';
import type { Run } from '../run/types';
import { Changes } from '../spec/changes';
import type { Draft } from '../spec/draft';
import { methodQuery } from '../spec/methods';
import type { Schema } from '../spec/schema';
import { RescoreForm } from './rescore-form';
import { RescoreResult } from './rescore-result';

const backToForm = (regrade = false) =>
  setUrlState({ tab: 'rescore', mode: regrade && 'regrade' }, { push: true, clear: true });

function Job({ run, id, setDraft }: { run: Run; id: string; setDraft(draft: Draft): void }) {
  const job = useQuery(trpc.jobs.rescore.queryOptions({ id }, UNTIL_ENDED));
  const writes = useCan('researcher');
  const result = job.data?.result;
  function edit() {
    setDraft(withChanges(run.spec, result?.changes ?? {}) as Draft);
    backToForm(result?.regrade);
  }
  return (
    <>
      <Toolbar className="gap-x-4">
        <Button icon={ArrowLeft} onClick={() => backToForm()}>
          All jobs
        </Button>
        <div className="min-w-40 flex-1 basis-0">
          {result ? (
            <Changes changes={result.changes} />
          ) : (
            <p className="truncate font-mono text-xs leading-5">{job.data?.title}</p>
          )}
          <p className="text-muted text-xs">A what-if: the run's own rewards, curves and weights stay untouched.</p>
        </div>
        {result && writes && (
          <Button icon={Pencil} onClick={edit}>
            Edit these settings
          </Button>
        )}
      </Toolbar>
      <Loaded query={job}>
        {({ result, ...state }) =>
          result ? (
            <RescoreResult runId={state.runId ?? run.id} result={result} />
          ) : (
            <JobState job={state} doing="Going through the rounds" />
          )
        }
      </Loaded>
    </>
  );
}

export function RescoreTab({ run }: { run: Run }) {
  const [url] = useUrlState();
  const [draft, setDraft] = useState(run.spec);
  const method = useQuery(methodQuery(run.method));
  const writes = useCan('researcher');
  if (url.job) return <Job run={run} id={url.job} setDraft={setDraft} />;
  return (
    <div className="grid items-start gap-4 lg:grid-cols-[minmax(0,56rem)_minmax(18rem,1fr)]">
      {writes ? (
        <Loaded query={method}>
          {({ schema }) => <RescoreForm run={run} schema={schema as Schema} draft={draft} setDraft={setDraft} />}
        </Loaded>
      ) : (
        <Empty icon={Calculator} title="What would other settings have given?">
          Researchers can re-score this run's stored episodes. You can open the jobs that they have run.
        </Empty>
      )}
      <EarlierJobs
        title="Earlier jobs"
        filter={{ kind: 'rescore', runId: run.id }}
        href={(job) => withQuery(`/runs/${run.id}`, { tab: 'rescore', job })}
      />
    </div>
  );
}
