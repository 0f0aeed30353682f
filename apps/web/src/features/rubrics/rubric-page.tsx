import { useQuery } from '@tanstack/react-query';
import { FlaskConical, Pencil } from 'lucide-react';
import Link from 'next/link';
import { useCan } from '@/api/account';
import { type Outputs, trpc } from '@/api/client';
import { Badge } from '@/ui/badge';
import { Button, LinkButton } from '@/ui/button';
import { formatSigned, humanize } from '@/ui/format';
import { useHotkeys } from '@/ui/hotkeys';
import { Card, Page } from '@/ui/page';
import { Signed } from '@/ui/signed';
import { Empty, Loaded } from '@/ui/states';
import { Table } from '@/ui/table';
import { Ago } from '@/ui/time';
import { numberIn, useUrlState, withQuery } from '@/ui/url-state';
import { DiffPanel } from '../panels/texts';
import { CRUMBS, rubricHref } from './address';
import { type CriterionChange, changesBetween, kindOf, summaryOf } from './criteria';
import { RubricEditor, ScoreRule } from './rubric-editor';

type Version = Outputs['rubrics']['versions'][number];

const TONES = { added: 'good', changed: 'accent', removed: 'bad' } as const;

function Change({ change }: { change: CriterionChange }) {
  const { name, before, after } = change;
  const weights = new Set([before, after].flatMap((each) => (each ? [formatSigned(each.weight)] : [])));
  return (
    <li className="grid grid-cols-1 gap-1.5">
      <p className="flex flex-wrap items-center gap-2">
        <Badge tone={TONES[kindOf(change)]}>{humanize(kindOf(change))}</Badge>
        <span className="verbatim font-medium">{name}</span>
        <span className="text-muted tabular-nums">weight {[...weights].join(' → ')}</span>
      </p>
      {before && after ? (
        before.description !== after.description && (
          <DiffPanel kind="diff" title={name} before={before.description} after={after.description} />
        )
      ) : (
        <p className="verbatim text-muted">{(before ?? after)?.description}</p>
      )}
    </li>
  );
}

function VersionView({ versions, shown }: { versions: Version[]; shown: Version }) {
  const changesOf = (version: Version) => {
    const older = versions[versions.indexOf(version) + 1];
    return older && changesBetween(older.criteria, version.criteria);
  };
  const changes = changesOf(shown);
  return (
    <div className="grid items-start gap-4 lg:grid-cols-[minmax(0,1fr)_16rem]">
      <div className="grid grid-cols-1 gap-4">
        <Table
          label="Criteria"
          rows={shown.criteria}
          rowKey={({ name }) => name}
          columns={[
            { header: 'Criterion', className: 'verbatim min-w-44 font-medium', cell: ({ name }) => name },
            { header: 'What the judge checks', className: 'verbatim w-full', cell: ({ description }) => description },
            {
              header: 'Weight',
              numeric: true,
              cell: ({ weight }) => <Signed value={weight} />,
            },
          ]}
        />
        <ScoreRule criteria={shown.criteria} />
        {!!changes?.length && (
          <Card title={`Changes from version ${shown.version - 1}`}>
            <ul aria-label="Changes" className="grid grid-cols-1 gap-4">
              {changes.map((change) => (
                <Change key={change.name} change={change} />
              ))}
            </ul>
          </Card>
        )}
      </div>
      <Card title="Versions" note="A run keeps the one that it was launched with.">
        <ul className="-mx-2 -mb-2">
          {versions.map((version) => {
            const own = changesOf(version);
            return (
              <li key={version.version}>
                <Link
                  href={rubricHref(version.name, version.version)}
                  prefetch={false}
                  aria-current={version === shown || undefined}
                  className="block rounded-md px-2 py-1.5 hover:bg-subtle aria-[current]:bg-subtle"
                >
                  <span className="flex items-baseline justify-between gap-2">
                    <span className="font-medium">Version {version.version}</span>
                    <span className="text-muted text-xs">
                      <Ago at={version.createdAt} />
                    </span>
                  </span>
                  <span className="text-muted text-xs">{own ? summaryOf(own) : 'Created'}</span>
                </Link>
              </li>
            );
          })}
        </ul>
      </Card>
    </div>
  );
}

export function RubricPage({ name }: { name: string }) {
  const [url, setUrl] = useUrlState();
  const writes = useCan('researcher');
  const query = useQuery(trpc.rubrics.versions.queryOptions({ name }));
  const newest = query.data?.[0];
  const shown = url.version ? query.data?.find(({ version }) => version === numberIn(url.version)) : newest;
  const edit = () => setUrl({ edit: true }, { push: true });
  useHotkeys({ e: writes && !url.edit && edit });
  if (shown && writes && url.edit) return <RubricEditor from={shown} newest={newest?.version} />;
  const actions = shown && writes && (
    <>
      {shown === newest && (
        <LinkButton icon={FlaskConical} href={withQuery('/graders', { grader: 'rubric', rubric: name })}>
          Try it
        </LinkButton>
      )}
      <Button variant="primary" icon={Pencil} onClick={edit}>
        {shown === newest ? 'Edit' : 'Edit from this version'}
      </Button>
    </>
  );
  const badge = shown && (
    <Badge tone={shown === newest ? 'muted' : 'warn'}>
      Version {shown.version}
      {shown !== newest && ` of ${newest?.version}`}
    </Badge>
  );
  return (
    <Page title={name} crumbs={CRUMBS} badge={badge} actions={actions} className="max-w-6xl">
      <Loaded query={query}>
        {(versions) =>
          shown ? (
            <VersionView versions={versions} shown={shown} />
          ) : (
            <Empty
              title={`There is no version ${url.version}`}
              action={<LinkButton href={rubricHref(name)}>Open the newest</LinkButton>}
            />
          )
        }
      </Loaded>
    </Page>
  );
}
