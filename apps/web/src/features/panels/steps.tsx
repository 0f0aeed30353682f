import { type Credit, mean, type PanelStep, type Reward, type Span } from '@sparring/core';
import { createContext, type ReactNode, use } from 'react';
import { Badge } from '@/ui/badge';
import { formatNumber } from '@/ui/format';
import { Signed } from '@/ui/signed';
import { statusName } from '../rewards/status';
import { CellView, EventLink } from './cell';
import type { PanelOf } from './kinds';
import { Highlighted } from './texts';

export interface Ledger {
  rewards: Reward[];
  credits: Credit[];
}

/** What the episode's generations were paid and credited. */
export const LedgerContext = createContext<Ledger>({ rewards: [], credits: [] });

const overlap = (a: Span | undefined, b: Span | undefined) => !a || !b || (a[0] < b[1] && b[0] < a[1]);

function Row({ label, children }: { label: string; children: ReactNode }) {
  return (
    <>
      <dt className="text-muted">{label}</dt>
      <dd className="verbatim min-w-0">{children}</dd>
    </>
  );
}

function Passages({ passages }: Required<Pick<PanelStep, 'passages'>>) {
  if (passages.length === 0) return <span className="text-muted">Nothing was found.</span>;
  return (
    <ol className="grid grid-cols-1 gap-1.5">
      {passages.map(({ title, text, score, highlights = [], mark }, i) => (
        <li key={i} className="rounded-md bg-subtle px-2.5 py-1.5">
          <div className="flex items-baseline gap-2">
            <span className="text-muted tabular-nums">{i + 1}</span>
            <span className="min-w-0 flex-1 font-medium">{title}</span>
            {mark && <Badge tone={mark.tone}>{mark.text}</Badge>}
            {typeof score === 'number' && (
              <span className="text-muted text-xs tabular-nums">score {formatNumber(score, 3)}</span>
            )}
          </div>
          <Highlighted text={text} highlights={highlights} />
        </li>
      ))}
    </ol>
  );
}

function Step({ step, rewards, credits }: Ledger & { step: PanelStep }) {
  const { label, generation, text, query, passages, verdict, facts = [] } = step;
  const advantage = mean(credits.map((credit) => credit.advantage));
  const varies = credits.some((credit) => credit.byToken || credit.advantage !== credits[0]?.advantage);
  return (
    <li className="grid grid-cols-1 gap-2 px-3 py-2.5 [counter-increment:step]">
      <div className="flex flex-wrap items-center gap-x-3 gap-y-1">
        <span
          aria-hidden
          className="grid size-5 place-items-center rounded-full border bg-subtle font-medium text-[11px] text-muted before:content-[counter(step)]"
        />
        <EventLink event={generation} className="font-medium">
          {label}
        </EventLink>
        {verdict && (
          <Badge tone={verdict.tone} className="h-auto min-h-5 shrink whitespace-normal">
            {verdict.text}
          </Badge>
        )}
        {generation && (
          <span className="ml-auto flex flex-wrap gap-x-4 text-xs tabular-nums">
            <span>
              <span className="text-muted">Reward </span>
              {rewards
                .map(
                  ({ name, value, weight, status }) =>
                    `${name} ${value === null ? statusName(status) : formatNumber(value * weight, 3)}`,
                )
                .join(' · ') || '–'}
            </span>
            <span>
              <span className="text-muted">{varies ? 'Mean advantage ' : 'Advantage '}</span>
              {advantage === null ? '–' : <Signed value={advantage} />}
            </span>
          </span>
        )}
      </div>
      <dl className="grid grid-cols-[6.5rem_minmax(0,1fr)] gap-x-3 gap-y-1.5 pl-8 empty:hidden">
        {text !== undefined && (
          <Row label="Wrote">
            <span className="font-mono text-xs">
              <CellView cell={text.trim() || null} />
            </span>
          </Row>
        )}
        {query !== undefined && <Row label="Query">{query}</Row>}
        {passages && (
          <Row label="Passages">
            <Passages passages={passages} />
          </Row>
        )}
        {facts.map((fact, i) => (
          <Row key={i} label={fact.label}>
            <CellView cell={fact.value} />
          </Row>
        ))}
      </dl>
    </li>
  );
}

export function StepsPanel({ title, steps }: PanelOf<'steps'>) {
  const { rewards, credits } = use(LedgerContext);
  const within = (step: PanelStep, each: Reward | Credit) =>
    each.generation === step.generation && overlap(step.span, each.span);
  // A reward for a whole generation shows once, on the last of its steps.
  const isPaid = (step: PanelStep, reward: Reward) => step === steps.findLast((other) => within(other, reward));
  return (
    <ol aria-label={title} className="divide-y rounded-md border [counter-reset:step]">
      {steps.map((step, i) => (
        <Step
          key={i}
          step={step}
          rewards={rewards.filter((each) => isPaid(step, each))}
          credits={credits.filter((each) => within(step, each))}
        />
      ))}
    </ol>
  );
}
