import type { Grade } from '@sparring/core';
import { useQuery } from '@tanstack/react-query';
import { ArrowLeft, CheckCheck } from 'lucide-react';
import { type Outputs, trpc } from '@/api/client';
import { Badge } from '@/ui/badge';
import { Button } from '@/ui/button';
import { Dialog, DialogActions } from '@/ui/dialog';
import { Figures } from '@/ui/figures';
import { formatPercent, plural } from '@/ui/format';
import { Toolbar } from '@/ui/page';
import { Pager } from '@/ui/pager';
import { Empty, Loaded, Notice } from '@/ui/states';
import { Table } from '@/ui/table';
import { Segmented } from '@/ui/tabs';
import { numberIn, setUrlState, useUrlState, withQuery } from '@/ui/url-state';
import { JobState, UNTIL_ENDED } from '../jobs/jobs';
import { StatusBadge, statusName } from '../rewards/status';
import { GradeView, Quoted } from './grade-view';

type Result = NonNullable<Outputs['jobs']['measure']['result']>;
type Row = Result['disagreements'][number];

const PAGE = 50;
const percent = (share: number | null) => (share === null ? '–' : formatPercent(share));
const decimal = (value: number | null) => value?.toFixed(3).replace('-', '−') ?? '–';

function Kind({ grade: { correct } }: Row) {
  if (correct === null) return <Badge tone="warn">No verdict</Badge>;
  return <Badge tone={correct ? 'bad' : 'accent'}>{correct ? 'False accept' : 'False reject'}</Badge>;
}

const KINDS = [
  { value: 'all', label: 'All' },
  { value: 'accepts', label: 'False accepts', correct: true },
  { value: 'rejects', label: 'False rejects', correct: false },
  { value: 'failures', label: 'Failures', correct: null },
];

function Disagreements({ disagreements, differing }: Result) {
  const [url, setUrl] = useUrlState();
  const kind = KINDS.find(({ value }) => value === url.kind);
  const rows = disagreements.filter(({ grade }) => kind?.correct === undefined || grade.correct === kind.correct);
  const offset = Math.max(0, Math.min(numberIn(url.offset) ?? 0, rows.length - 1));
  const at = numberIn(url.row) ?? -1;
  const open = rows[at];
  const cut = 'w-1/3 max-w-0 truncate font-mono text-xs';
  return (
    <>
      <Toolbar>
        <h2 className="font-semibold">Disagreements and failures</h2>
        <Segmented
          label="Kind"
          className="ml-2"
          value={kind?.value ?? 'all'}
          options={KINDS}
          onChange={(value) => setUrl({ kind: value !== 'all' && value, offset: null })}
        />
        <span className="mr-auto text-muted text-xs">
          {differing > disagreements.length && `The first ${disagreements.length} of ${differing}`}
        </span>
        <Pager
          noun="Rows"
          offset={offset}
          size={PAGE}
          total={rows.length}
          onChange={(next) => setUrl({ offset: next || null })}
        />
      </Toolbar>
      <Table
        label="Disagreements"
        rows={rows.slice(offset, offset + PAGE)}
        rowKey={(_, i) => String(offset + i)}
        href={(row) => withQuery('/graders', { ...url, row: rows.indexOf(row) })}
        columns={[
          { header: 'Line', numeric: true, cell: ({ line }) => line },
          { header: 'Kind', cell: (row) => <Kind {...row} /> },
          { header: 'Gold', className: cut, cell: ({ task }) => task.answers.join(' | ') },
          { header: 'Response', className: cut, cell: ({ response }) => response.slice(0, 200) },
          { header: 'Extracted', className: cut, cell: ({ grade }) => grade.extracted ?? '–' },
          { header: 'Status', cell: ({ grade }) => <StatusBadge status={grade.status} /> },
        ]}
      />
      {rows.length === 0 && <p className="text-center text-muted">None of this kind.</p>}
      {open && (
        <Dialog
          title={`Line ${open.line}`}
          description={`The file labels this response ${open.label ? 'right' : 'wrong'}.`}
          className="max-w-2xl"
          onClose={() => setUrl({ row: null })}
        >
          {open.task.question && <Quoted label="Question" text={open.task.question} />}
          {open.task.answers.length > 0 && <Quoted label="Gold" text={open.task.answers.join('\n')} />}
          <Quoted label="Response" text={open.response} />
          <GradeView grade={open.grade as Grade} />
          <DialogActions>
            <span className="mr-auto text-muted text-xs tabular-nums">
              {at + 1} of {rows.length}
            </span>
            <Button disabled={at === 0} onClick={() => setUrl({ row: at - 1 })}>
              Previous
            </Button>
            <Button disabled={at === rows.length - 1} onClick={() => setUrl({ row: at + 1 })}>
              Next
            </Button>
          </DialogActions>
        </Dialog>
      )}
    </>
  );
}

function Agreement({ result }: { result: Result }) {
  const { count, failed, accuracy, precision, recall, f1, kappa, falseAccepts, falseRejects } = result.agreement;
  const statuses = Object.entries(result.statuses).map(
    ([status, rows]) => `${statusName(status)} ${rows.toLocaleString('en')}`,
  );
  return (
    <>
      <Figures
        items={[
          { label: 'Accuracy', value: percent(accuracy), note: `Of ${plural(count - failed, 'graded row')}` },
          { label: 'F1', value: decimal(f1), note: `Precision ${decimal(precision)}\nRecall ${decimal(recall)}` },
          { label: "Cohen's κ", value: decimal(kappa), note: '0 is chance, 1 is perfect' },
          {
            label: 'False accepts',
            value: falseAccepts,
            note: 'Wrong, but graded right',
            tone: falseAccepts > 0 && 'bad',
          },
          { label: 'False rejects', value: falseRejects, note: 'Right, but graded wrong' },
          { label: 'Failures', value: failed, note: 'Counted apart', tone: failed > 0 && 'warn' },
        ]}
      />
      <p className="text-muted text-xs">Statuses: {statuses.join(' · ')}</p>
      {result.warnings.length > 0 && <Notice tone="warn">{result.warnings.join('\n')}</Notice>}
      {result.differing > 0 ? (
        <Disagreements {...result} />
      ) : (
        <Empty icon={CheckCheck} title="Every verdict agrees with its label" />
      )}
    </>
  );
}

export function Measurement({ id }: { id: string }) {
  const job = useQuery(trpc.jobs.measure.queryOptions({ id }, UNTIL_ENDED));
  const judge = job.data?.result?.judge;
  return (
    <>
      <Toolbar className="gap-x-4">
        <Button icon={ArrowLeft} onClick={() => setUrlState({ job: null, offset: null, kind: null }, { push: true })}>
          All measurements
        </Button>
        <h2 className="verbatim font-semibold">{job.data?.title}</h2>
        {judge && (
          <span className="text-muted">
            Judged by{' '}
            {[judge.checkpoint ? `the checkpoint ${judge.checkpoint}` : judge.name, judge.cluster]
              .filter(Boolean)
              .join(' on ')}
          </span>
        )}
      </Toolbar>
      <Loaded query={job}>
        {({ result, ...state }) =>
          result ? <Agreement result={result} /> : <JobState job={state} doing="Grading the rows" />
        }
      </Loaded>
    </>
  );
}
