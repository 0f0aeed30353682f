'use client';

import { useCan } from '@/api/account';
import { useHotkeys } from '@/ui/hotkeys';
import { Page } from '@/ui/page';
import { Tabs } from '@/ui/tabs';
import { useUrlState, withQuery } from '@/ui/url-state';
import { EarlierJobs } from '../jobs/jobs';
import { MeasureForm } from './measure-form';
import { Measurement } from './measurement';
import { TryTab } from './try-tab';

const TABS = [
  { value: 'try', label: 'Try a response' },
  { value: 'measure', label: 'Measure on a file' },
];

function MeasureTab() {
  const [url] = useUrlState();
  const writes = useCan('researcher');
  if (url.job) return <Measurement id={url.job} />;
  const earlier = (
    <EarlierJobs
      title="Earlier measurements"
      filter={{ kind: 'measure' }}
      href={(job) => withQuery('/graders', { ...url, job })}
    />
  );
  if (!writes) return earlier;
  return (
    <div className="grid items-start gap-4 lg:grid-cols-[minmax(0,1fr)_22rem]">
      <MeasureForm />
      {earlier}
    </div>
  );
}

export function PlaygroundPage() {
  const [url, setUrl] = useUrlState();
  // Grading can call a judge, so viewers only read what others have measured.
  const writes = useCan('researcher');
  const choose = (tab: string) => setUrl({ tab: tab === 'measure' && tab }, { push: true });
  useHotkeys({ 1: () => choose('try'), 2: () => choose('measure') });
  const tab = url.tab === 'measure' ? 'measure' : 'try';
  return (
    <Page title="Grader playground" className="max-w-7xl">
      {writes ? (
        <Tabs label="Views of the playground" value={tab} options={TABS} onChange={choose} className="-mt-3">
          {tab === 'try' ? <TryTab /> : <MeasureTab />}
        </Tabs>
      ) : (
        <MeasureTab />
      )}
    </Page>
  );
}
