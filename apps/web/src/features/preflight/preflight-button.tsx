import { useMutation, useQuery } from '@tanstack/react-query';
import { ListChecks, RefreshCw } from 'lucide-react';
import { useState } from 'react';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Dialog, DialogActions } from '@/ui/dialog';
import { Select } from '@/ui/field';
import { Loaded } from '@/ui/states';
import { useUrlState } from '@/ui/url-state';
import { JobState, UNTIL_ENDED } from '../jobs/jobs';
import type { LaunchProps } from '../spec/draft';
import { Report } from './report';

const SIZES = ['4', '8', '16', '32'].map((value) => ({ value, label: `${value} problems of each kind` }));
/** What the report keeps in the address. */
const VIEW = { tab: null, episode: null, view: null, event: null, find: null, show: null, prompt: null };

export function PreflightButton({ spec, valid, onChange }: LaunchProps) {
  const [{ preflight: id = '' }, setUrl] = useUrlState();
  const [size, setSize] = useState('4');
  const start = useMutation(
    trpc.experiments.preflight.mutationOptions({
      meta: { readOnly: true },
      onSuccess: (job) => setUrl({ ...VIEW, preflight: job.id }),
    }),
  );
  const job = useQuery(trpc.jobs.preflight.queryOptions({ id }, { ...UNTIL_ENDED, enabled: !!id }));
  const run = () => start.mutate({ spec, episodes: Number(size) });
  const close = () => setUrl({ ...VIEW, preflight: null });
  // The last report holds for as long as the spec is not edited.
  const last = start.variables?.spec === spec ? start.data?.id : undefined;
  const playing = job.isPending || job.data?.status === 'queued' || job.data?.status === 'running';
  return (
    <>
      <Button
        icon={ListChecks}
        disabled={!valid}
        busy={start.isPending}
        onClick={last ? () => setUrl({ preflight: last }) : run}
      >
        Pre-flight
      </Button>
      {id && (
        <Dialog
          title="Pre-flight"
          description="Checks the data, the clusters and the context length, and plays a few episodes. Nothing is trained."
          className="max-w-5xl"
          sticky
          onClose={close}
        >
          <Loaded query={job}>
            {({ result, ...state }) =>
              result ? (
                <Report key={id} result={result} spec={spec} onChange={onChange} />
              ) : (
                <JobState job={state} doing="Playing the trials" />
              )
            }
          </Loaded>
          {!playing && (
            <DialogActions>
              <Select aria-label="Size of the trial" value={size} options={SIZES} onChange={setSize} />
              <Button icon={RefreshCw} className="mr-auto" busy={start.isPending} disabled={!valid} onClick={run}>
                Run it again
              </Button>
              <Button variant="primary" onClick={close}>
                Back to the spec
              </Button>
            </DialogActions>
          )}
        </Dialog>
      )}
    </>
  );
}
