import { keepPreviousData, useMutation, useQuery } from '@tanstack/react-query';
import { Play } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { api, type Inputs, trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { DialogActions } from '@/ui/dialog';
import { Field, Input } from '@/ui/field';
import { plural } from '@/ui/format';
import { useDebounced } from '@/ui/search';
import { ErrorNotice } from '@/ui/states';
import { compareHref, MAX_COMPARED } from '../compare/address';
import { readSeeds } from './sweep-input';

export type Sweep = Inputs['experiments']['sweep'];

/** The runs that a sweep would launch, each with its fault if it has one. `current` is false while it lags behind. */
export function usePreview(sweep: Sweep) {
  const wanted = JSON.stringify(sweep);
  const settled = useDebounced(wanted, 300);
  const query = useQuery({
    queryKey: ['sweep', settled],
    queryFn: ({ signal }) => api.experiments.sweep.mutate({ ...JSON.parse(settled), dryRun: true }, { signal }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  return { query, current: settled === wanted && query.isSuccess && !query.isPlaceholderData };
}

export function SeedsField({ value, onChange }: { value: string; onChange(text: string): void }) {
  return (
    <Field
      label="Seeds"
      hint="Each setting runs once for each seed. Left empty, it keeps the spec's own."
      error={readSeeds(value) ? undefined : 'Give up to 200 whole numbers, such as 0, 1, 2 or 0-4.'}
    >
      <Input placeholder="0, 1, 2" autoComplete="off" value={value} onChange={({ target }) => onChange(target.value)} />
    </Field>
  );
}

interface LaunchProps {
  sweep: Sweep;
  count: number;
  ready: boolean;
  note: string;
}

export function LaunchSweep({ sweep, count, ready, note }: LaunchProps) {
  const router = useRouter();
  const launch = useMutation(
    trpc.experiments.sweep.mutationOptions({
      meta: { inline: true, readOnly: true },
      onSuccess: ({ group, runs }) =>
        router.push(runs.length > MAX_COMPARED ? `/?q=${group}` : compareHref(runs.flatMap(({ id }) => id ?? []))),
    }),
  );
  const busy = launch.isPending || launch.isSuccess;
  const submit = () => ready && !busy && launch.mutate(sweep);
  return (
    <>
      <ErrorNotice error={launch.error} />
      <DialogActions>
        <span role="status" className="min-w-40 flex-1 basis-0 text-muted text-xs">
          {note}
        </span>
        <Button variant="primary" icon={Play} busy={busy} disabled={!ready} onClick={submit}>
          Launch {plural(count, 'run')}
        </Button>
      </DialogActions>
    </>
  );
}
