import type { Grade } from '@sparring/core';
import { CircleAlert, CircleCheck, CircleX } from 'lucide-react';
import { TONE_TEXT } from '@/ui/badge';
import { cn } from '@/ui/cn';
import { formatNumber } from '@/ui/format';
import { Scroller } from '@/ui/table';
import { Verdicts } from '../panels/texts';
import { StatusBadge } from '../rewards/status';

const LOOKS = {
  true: { icon: CircleCheck, tone: 'good', text: 'Correct' },
  false: { icon: CircleX, tone: 'bad', text: 'Not correct' },
  null: { icon: CircleAlert, tone: 'warn', text: 'No verdict' },
} as const;

export function Quoted({ label, text }: { label: string; text: string | null }) {
  return (
    <div className="min-w-0">
      <p className="mb-1 text-muted text-xs">{label}</p>
      <Scroller
        label={label}
        className="verbatim max-h-64 min-h-9 rounded-md bg-subtle px-3 py-2 font-mono text-xs leading-5"
      >
        {text ?? <span className="font-sans text-muted">No answer was found.</span>}
      </Scroller>
    </div>
  );
}

export function GradeView({ grade }: { grade: Grade }) {
  const { status, score, correct, extracted, normalized, reason, verdicts } = grade;
  const { icon: Icon, tone, text } = LOOKS[`${correct}`];
  return (
    <>
      <p role="status" className="flex flex-wrap items-center gap-2">
        <Icon className={cn('size-5', TONE_TEXT[tone])} />
        <span className="font-semibold text-base">{text}</span>
        <StatusBadge status={status} />
        <span className="ml-auto text-muted tabular-nums">
          {score === null ? 'No score' : `Score ${formatNumber(score, 3)}`}
        </span>
      </p>
      {reason && <p className="verbatim">{reason}</p>}
      {verdicts ? (
        <Verdicts verdicts={verdicts} />
      ) : (
        (extracted !== null || (score !== null && !grade.working)) && (
          <Quoted label="Extracted answer" text={extracted} />
        )
      )}
      {normalized && (
        <div className="grid gap-3 sm:grid-cols-2">
          <Quoted label="Normal form of the gold" text={normalized.gold} />
          <Quoted label="Normal form of the answer" text={normalized.response} />
        </div>
      )}
    </>
  );
}
