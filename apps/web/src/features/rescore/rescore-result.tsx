import { groupBy } from '@sparring/core';
import { ArrowRight, Equal } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { Outputs } from '@/api/client';
import { Badge } from '@/ui/badge';
import { Chart } from '@/ui/chart/chart';
import { SaveChart } from '@/ui/chart/save-chart';
import { Figures } from '@/ui/figures';
import { Fold } from '@/ui/fold';
import { formatNumber, formatPercent, plural } from '@/ui/format';
import { Card, Toolbar } from '@/ui/page';
import { Pager } from '@/ui/pager';
import { Signed } from '@/ui/signed';
import { Empty, Notice } from '@/ui/states';
import { Table } from '@/ui/table';
import { numberIn, useUrlState, withQuery } from '@/ui/url-state';
import { episodeHref, episodesHref } from '../run/episode-address';

type Result = NonNullable<Outputs['jobs']['rescore']['result']>;
type Props = { runId: string; result: Result };

const PAGE = 50;

type Rounds = Result['curves'];

function CurveGrid({ runId, curves }: { runId: string; curves: [name: string, rounds: Rounds][] }) {
  const router = useRouter();
  return (
    <div className="grid grid-cols-[repeat(auto-fit,minmax(min(100%,24rem),1fr))] gap-3 empty:hidden">
      {curves.map(([name, rounds]) => {
        const pointsOf = (side: 'before' | 'after') =>
          rounds.flatMap((round) => (round[side] === null ? [] : [[round.step, round[side]] as const]));
        return (
          <Card key={name} title={name} actions={<SaveChart title={name} />}>
            <Chart
              label={name}
              xLabel="Step"
              height={200}
              series={[
                { name: 'After', points: pointsOf('after') },
                { name: 'Before', points: pointsOf('before'), color: 'var(--muted)', dashed: true },
              ]}
              onPick={(x) =>
                router.push(episodesHref({ runId, round: rounds.findLast(({ step }) => step === x)?.round }))
              }
              pickHint="Click for its episodes"
            />
          </Card>
        );
      })}
    </div>
  );
}

/** Those that do not move are folded, so that the changed rollouts stay near. */
function Curves({ runId, result }: Props) {
  const byName = groupBy(
    result.curves,
    ({ evaluation, role }) => `${evaluation ? `eval/${evaluation}/` : ''}${role}/reward`,
  );
  const curves = [...byName].sort(([, a], [, b]) => Number(!!a[0]?.evaluation) - Number(!!b[0]?.evaluation));
  const still = curves.filter(([, rounds]) => rounds.every(({ before, after }) => before === after));
  return (
    <>
      <CurveGrid runId={runId} curves={curves.filter((curve) => !still.includes(curve))} />
      {still.length > 0 && (
        <Fold title={plural(still.length, 'unchanged curve')}>
          <CurveGrid runId={runId} curves={still} />
        </Fold>
      )}
    </>
  );
}

function Move({ pair, changed, signed }: { pair: (number | null)[]; changed: boolean; signed?: boolean }) {
  const [before, after] = pair.map((value, i) =>
    signed && value !== null ? <Signed key={i} value={value} /> : formatNumber(value, 3),
  );
  if (!changed) return <span className="text-muted">{formatNumber(pair[0], 3)}</span>;
  return (
    <span className="inline-flex items-center gap-1.5">
      {before}
      <ArrowRight role="img" aria-hidden={false} aria-label="becomes" className="size-3 text-muted" />
      <span className="font-semibold">{after}</span>
    </span>
  );
}

function Rollouts({ runId, result: { listed, totals } }: Props) {
  const [url, setUrl] = useUrlState();
  const offset = Math.max(0, Math.min(numberIn(url.offset) ?? 0, listed.length - 1));
  const cut = listed.length < Math.max(totals.rewardsChanged, totals.advantagesChanged);
  return (
    <>
      <Toolbar>
        <h2 className="font-semibold">Changed rollouts</h2>
        <span className="mr-auto text-muted text-xs">
          Sign flips first, then the largest moves.
          {cut && ` Only the first ${listed.length.toLocaleString('en')} are kept.`}
        </span>
        <Pager
          noun="Rollouts"
          offset={offset}
          size={PAGE}
          total={listed.length}
          onChange={(next) => setUrl({ offset: next || null })}
        />
      </Toolbar>
      <Table
        label="Changed rollouts"
        rows={listed.slice(offset, offset + PAGE)}
        rowKey={(_, i) => String(offset + i)}
        href={({ round, index, generation }) =>
          withQuery(episodeHref({ runId, round, index }), { view: 'timeline', event: generation })
        }
        columns={[
          {
            header: 'Problem, and its new grade',
            className: 'w-full min-w-64 max-w-0',
            cell: ({ title, why }) => (
              <>
                <span className="block truncate font-medium">{title}</span>
                <span title={why.join('\n')} className="block truncate text-muted text-xs">
                  {why.join(' · ')}
                </span>
              </>
            ),
          },
          {
            header: 'Rollout',
            className: 'whitespace-nowrap font-mono text-muted text-xs',
            cell: ({ generation, span }) => `${generation}${span ? ` [${span.join('–')}]` : ''}`,
          },
          {
            header: 'Step',
            numeric: true,
            cell: ({ step, evaluation }) => (evaluation ? `${step} (${evaluation})` : step),
          },
          {
            header: 'Reward',
            numeric: true,
            className: 'pl-6',
            cell: (row) => <Move pair={row.reward} changed={row.rewardChanged} />,
          },
          {
            header: 'Advantage',
            numeric: true,
            className: 'pl-6',
            cell: (row) => <Move signed pair={row.advantage} changed={row.advantageChanged} />,
          },
          { header: 'Flip', hideHeader: true, cell: ({ flipped }) => flipped && <Badge tone="warn">Sign flip</Badge> },
        ]}
      />
    </>
  );
}

export function RescoreResult(props: Props) {
  const { totals, listed, regrade } = props.result;
  const figure = (label: string, count: number) => ({
    label,
    value: count.toLocaleString('en'),
    note: totals.rollouts > 0 && `${formatPercent(count / totals.rollouts)} of the rollouts`,
  });
  return (
    <>
      <Figures
        items={[
          {
            label: 'Rollouts',
            value: totals.rollouts.toLocaleString('en'),
            note: regrade ? 'Graded again' : 'Scored again',
          },
          figure('Rewards changed', totals.rewardsChanged),
          figure('Advantages changed', totals.advantagesChanged),
          { ...figure('Sign flips', totals.flipped), tone: totals.flipped > 0 && 'warn' },
        ]}
      />
      {totals.skippedEpisodes > 0 && (
        <Notice tone="warn">
          {plural(totals.skippedEpisodes, 'episode')} would have needed new replies under these settings, and count as
          unchanged.
        </Notice>
      )}
      {totals.failedGrades > 0 && (
        <Notice tone="warn">{plural(totals.failedGrades, 'grade')} failed on our side, and carry no reward.</Notice>
      )}
      <Curves {...props} />
      {listed.length > 0 ? (
        <Rollouts {...props} />
      ) : (
        <Empty icon={Equal} title="Nothing would change">
          {!regrade && 'If a setting acts while an episode is played, re-grade to see its effect.'}
        </Empty>
      )}
    </>
  );
}
