import type { Panel, RichCell } from '@sparring/core';
import { useQuery } from '@tanstack/react-query';
import { Download, LayoutDashboard, RefreshCw } from 'lucide-react';
import { useState } from 'react';
import { useCan } from '@/api/account';
import { api, trpc } from '@/api/client';
import { Button, LinkButton } from '@/ui/button';
import { Dialog, DialogActions } from '@/ui/dialog';
import { Empty, Loaded } from '@/ui/states';
import { Panels } from '../panels/panels';
import type { Run } from '../run/types';

function ActionDialog({ runId, opener, onClose }: { runId: string; opener: RichCell; onClose(): void }) {
  // What an action returns may have buttons of its own.
  const [cell, setCell] = useState(opener);
  const [draw, setDraw] = useState(0);
  const result = useQuery({
    queryKey: ['action', runId, cell.action, draw],
    queryFn: ({ signal }) =>
      api.runs.action.mutate({ id: runId, name: '', input: {}, ...cell.action, draw }, { signal }),
    staleTime: 'static',
    gcTime: 0,
    retry: false,
  });
  return (
    <Dialog title={opener.text} onClose={onClose} className="max-w-4xl">
      <Loaded query={result}>
        {(panels) => <Panels panels={panels as Panel[]} links={{ runId, onAction: setCell }} />}
      </Loaded>
      {result.data && !JSON.stringify(result.data).includes('"action":{') && (
        <DialogActions>
          <Button icon={RefreshCw} onClick={() => setDraw(draw + 1)}>
            Again
          </Button>
        </DialogActions>
      )}
    </Dialog>
  );
}

export function OverviewTab({ run }: { run: Run }) {
  const [acting, setActing] = useState<RichCell>();
  const onAction = useCan('researcher') ? setActing : undefined;
  return (
    <>
      {run.hasFiles && run.stage && (
        <LinkButton icon={Download} download href={`/api/v1/runs/${run.id}/files.zip`} className="justify-self-end">
          Download the files
        </LinkButton>
      )}
      <Loaded query={useQuery(trpc.runs.overview.queryOptions({ id: run.id }))}>
        {(panels) =>
          panels.length === 0 ? (
            <Empty icon={LayoutDashboard} title="Nothing to show yet">
              The method's own views of the run appear once it has started.
            </Empty>
          ) : (
            <Panels panels={panels as Panel[]} links={{ runId: run.id, onAction }} />
          )
        }
      </Loaded>
      {acting && <ActionDialog runId={run.id} opener={acting} onClose={() => setActing(undefined)} />}
    </>
  );
}
