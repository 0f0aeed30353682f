import { getPath, withChanges } from '@sparring/core';
import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import { use } from 'react';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { RubricSelect } from '../rubrics/rubric-select';
import { type Draft, withValue } from '../spec/draft';
import { FormContext, type NodeProps } from './context';

export function RubricWidget({ path, value }: NodeProps) {
  const { draft, setDraft, schema } = use(FormContext);
  const clusters = useQuery(trpc.clusters.list.queryOptions()).data ?? [];
  // A clone carries its rubric's version and criteria, which would win over the new name.
  const choose = (name: string) => setDraft(withValue(draft, path.slice(0, -1), name ? { name } : undefined));
  const canReward = schema.properties?.config?.properties?.grader?.enum?.includes('rubric');
  const isReward = getPath(draft, 'config.grader') === 'rubric';
  function makeReward() {
    const cluster = (clusters.find(({ kind }) => kind === 'openai') ?? clusters[0])?.name;
    const judge = getPath(draft, 'roles.judge')
      ? {}
      : { 'models.judge': getPath(draft, 'models.judge') ?? { cluster } };
    // Naming any model switches off the default ones, so those are written out.
    setDraft(
      withChanges(
        { ...draft, models: draft.models ?? { policy: {} } },
        { 'config.grader': 'rubric', ...judge },
      ) as Draft,
    );
  }
  return (
    <>
      <RubricSelect placeholder="None" value={value === undefined ? undefined : String(value)} onChange={choose} />
      {value !== undefined && canReward && !isReward && (
        <Button size="sm" className="justify-self-start" onClick={makeReward}>
          Use it as the reward
        </Button>
      )}
      <p className="text-muted text-xs">
        {value !== undefined && isReward && 'It is the reward, by the verdicts of the judge under Models. '}
        <Link href="/rubrics" className="link">
          Write or edit rubrics
        </Link>
      </p>
    </>
  );
}
