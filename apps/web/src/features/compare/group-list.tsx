import { X } from 'lucide-react';
import Link from 'next/link';
import { useDeferredValue } from 'react';
import { Dot } from '@/ui/badge';
import { Button } from '@/ui/button';
import { cn } from '@/ui/cn';
import { Checkbox } from '@/ui/field';
import { humanize } from '@/ui/format';
import { RUN_TONES } from '../run/status';
import type { DrawnGroup } from './types';

const AT_FIRST = 16;

interface Props {
  groups: DrawnGroup[];
  hidden: string[];
  onHide(keys: string[]): void;
  onRemove(group: DrawnGroup): void;
}

export function GroupList({ groups, hidden, onHide, onRemove }: Props) {
  // The rest lie below the fold, and are drawn while the curves load.
  const whole = useDeferredValue(true, false);
  return (
    <ul
      aria-label="Lines"
      className="relative grid max-h-56 overflow-y-auto grid-cols-[repeat(auto-fill,minmax(min(100%,20rem),1fr))] gap-2"
    >
      {(whole ? groups : groups.slice(0, AT_FIRST)).map((group) => {
        const { key, label, color, runs } = group;
        const shown = !hidden.includes(key);
        return (
          <li
            key={key}
            className="grid min-w-0 grid-cols-[minmax(0,1fr)_auto] content-start rounded-lg border py-1.5 pr-1.5 pl-3 [contain-intrinsic-height:auto_52px] [content-visibility:auto]"
          >
            <label className={cn('flex cursor-pointer items-start gap-2 pt-1 font-medium', !shown && 'text-muted')}>
              <Checkbox
                checked={shown}
                className="mt-0.75"
                style={{ accentColor: color }}
                onChange={() => onHide(shown ? [...hidden, key] : hidden.filter((each) => each !== key))}
              />
              <span title={label} className="verbatim line-clamp-2">
                {label}
              </span>
            </label>
            <Button
              size="sm"
              variant="ghost"
              icon={X}
              className="w-7 px-0"
              title="Remove"
              aria-label={`Remove ${label}`}
              onClick={() => onRemove(group)}
            />
            <p className="col-span-2 flex flex-wrap gap-x-3 pl-5.5 text-muted text-xs">
              {runs.map(({ id, seed, status, step }) => (
                <Link
                  key={id}
                  href={`/runs/${id}`}
                  prefetch={false}
                  title={`${humanize(status)}, at step ${step}`}
                  className="flex h-6 items-center gap-1 hover:text-ink hover:underline"
                >
                  {status !== 'completed' && <Dot tone={RUN_TONES[status]} className="size-1.5" />}
                  seed {seed}
                  {status !== 'completed' && `, ${status}`}
                </Link>
              ))}
            </p>
          </li>
        );
      })}
    </ul>
  );
}
