import { STATUSES } from '@sparring/core';
import { Star, X } from 'lucide-react';
import { Button } from '@/ui/button';
import { cn } from '@/ui/cn';
import { Select } from '@/ui/field';
import { Toolbar } from '@/ui/page';
import { LazyInput, SearchBox } from '@/ui/search';
import { useUrlState } from '@/ui/url-state';
import { statusName } from '../rewards/status';
import { useRunMetrics } from '../run/metrics';
import { type Points, rolesIn } from '../run/points';
import type { Run } from '../run/types';
import { recordAt } from '../spec/draft';

const NAMED = 'evaluation:';
const STATUS_OPTIONS = [
  ...STATUSES.map((value) => ({ value, label: statusName(value) })),
  { value: 'failed', label: 'Episode failed' },
];

/** `roundName` says which step or evaluation the address's `round` is. */
export function FilterBar({ run, roundName }: { run: Run; roundName: string }) {
  const [url, setUrl] = useUrlState();
  const roles = rolesIn((useRunMetrics(run.id).data?.points ?? {}) as Points);
  const phases = [
    { value: 'training', label: 'Training' },
    { value: 'evaluation', label: 'Every evaluation' },
    ...Object.keys(recordAt(run.spec, 'evaluation.datasets')).map((name) => ({
      value: NAMED + name,
      label: `Evaluation: ${name}`,
    })),
  ];
  const number = (key: string, label: string, width: string) => (
    <LazyInput
      type="number"
      step={key === 'step' ? 1 : 'any'}
      min={key === 'step' ? 0 : undefined}
      aria-label={label}
      placeholder={label}
      className={width}
      value={url[key]}
      onChange={(value) => setUrl({ [key]: value, ...(key === 'step' && { round: null }) })}
    />
  );
  const chip = (key: string, text: string) =>
    url[key] && (
      <Button
        className="border-accent/40 bg-accent/8 text-accent"
        aria-label={`Remove the filter: ${text}`}
        onClick={() => setUrl({ [key]: null })}
      >
        {text} <X />
      </Button>
    );
  return (
    <Toolbar>
      <SearchBox
        label="Search episodes"
        className="w-52"
        maxLength={500}
        value={url.text}
        onChange={(text) => setUrl({ text })}
      />
      {chip('problem', 'One problem')}
      {chip('round', roundName) || (
        <>
          <Select
            aria-label="Phase"
            placeholder="Any phase"
            className="w-36"
            value={url.evaluation ? NAMED + url.evaluation : url.phase}
            options={phases}
            onChange={(value) =>
              setUrl(
                value.startsWith(NAMED)
                  ? { evaluation: value.slice(NAMED.length), phase: null }
                  : { evaluation: null, phase: value },
              )
            }
          />
          {number('step', 'Step', 'w-20')}
        </>
      )}
      <Select
        aria-label="Role"
        placeholder="Any role"
        value={url.role}
        options={roles}
        onChange={(role) => setUrl({ role })}
      />
      <Select
        aria-label="Status"
        placeholder="Any status"
        value={url.status}
        options={STATUS_OPTIONS}
        onChange={(status) => setUrl({ status })}
      />
      {number('minReward', 'Min reward', 'w-28')}
      {number('maxReward', 'Max reward', 'w-28')}
      <Button
        aria-pressed={!!url.starred}
        className="aria-pressed:bg-hover"
        onClick={() => setUrl({ starred: !url.starred })}
      >
        <Star className={cn(url.starred && 'fill-(--fill-warn) text-(--fill-warn)')} /> Starred
      </Button>
    </Toolbar>
  );
}
