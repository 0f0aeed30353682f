import { type Credit, type Generation, isFailure, type Reward, type Span, tokenAdvantages } from '@sparring/core';
import type { ReactNode } from 'react';
import { cn } from '@/ui/cn';
import { formatNumber, formatSigned, plural } from '@/ui/format';
import { setUrlState } from '@/ui/url-state';
import { Verdicts } from '../../panels/texts';
import { StatusBadge } from '../../rewards/status';
import { baselineRule, type Entry, type EpisodeData, membersOf } from '../model';
import { Formula } from './formula';

const MOST_MEMBERS = 64;

function Step({ title, value, children }: { title: string; value?: ReactNode; children: ReactNode }) {
  return (
    <li className="group/step relative grid grid-cols-1 gap-2 pb-5 pl-8 [counter-increment:step] last:pb-0">
      <span aria-hidden className="absolute top-6 bottom-1 left-2.5 w-px bg-line group-last/step:hidden" />
      <span
        aria-hidden
        className="absolute top-0 left-0 grid size-5 place-items-center rounded-full border bg-subtle font-medium text-[11px] text-muted before:content-[counter(step)]"
      />
      <h3 className="flex justify-between gap-3 font-medium">
        {title} <span className="font-semibold tabular-nums">{value}</span>
      </h3>
      {children}
    </li>
  );
}

function SpanNote({ span, text }: { span: Span | undefined; text: string }) {
  if (!span) return null;
  return (
    <p className="truncate text-muted text-xs">{`For characters ${span[0]}–${span[1]}: “${text.slice(...span).slice(0, 200)}”`}</p>
  );
}

function RewardPart({
  reward: { name, value, weight, status, span, explanation },
  text,
}: {
  reward: Reward;
  text: string;
}) {
  return (
    <div className="grid grid-cols-1 gap-1.5">
      <Formula name={name} {...explanation} result={value === null ? 'no reward' : formatNumber(value)} />
      <p className="verbatim text-muted">
        <StatusBadge status={status} /> {weight !== 1 && `Weight ${formatNumber(weight)}. `}
        {explanation.note}
      </p>
      <SpanNote span={span} text={text} />
    </div>
  );
}

function Baseline({ credit, episode }: { credit: Credit; episode: EpisodeData }) {
  if (credit.critic)
    return (
      <p className="text-muted">
        <span className="text-ink">{formatNumber(credit.baseline)}</span> is the critic's mean value over these tokens,
        plus the batch's mean advantage. Below, “reward” is their mean return, which counts the rewards of later steps.
      </p>
    );
  const group = membersOf(credit, episode.credits);
  const rule = baselineRule(credit, group);
  return (
    <div className="grid grid-cols-1 gap-1.5">
      <p className="verbatim text-muted">
        <span className="text-ink">{formatNumber(credit.baseline)}</span>
        {rule ? ` is ${rule} in` : ' is the baseline of'} the group <code className="text-xs">{credit.group}</code>
        {rule ? '.' : `, which has ${plural(group.length, 'member')} in this episode.`}
      </p>
      <div className="flex flex-wrap items-center gap-1">
        {group.slice(0, MOST_MEMBERS).map((member, i) => (
          <button
            key={i}
            type="button"
            title={member.generation}
            aria-label={`${member.generation}, reward ${formatNumber(member.reward)}`}
            onClick={() => setUrlState({ event: member.generation })}
            className={cn(
              'h-6 min-w-8 rounded border px-1.5 font-mono text-xs hover:bg-hover',
              member === credit && 'border-accent bg-accent/10 font-semibold',
            )}
          >
            {formatNumber(member.reward, 3)}
          </button>
        ))}
        {group.length > MOST_MEMBERS && (
          <span className="text-muted text-xs">and {group.length - MOST_MEMBERS} more</span>
        )}
      </div>
    </div>
  );
}

function whyUntrained({ status }: Entry, { kind, stepDone }: EpisodeData): string {
  if (kind !== 'rl')
    return kind === 'eval' ? 'None: an evaluation trains nothing.' : 'None: this stage trains nothing.';
  if (!stepDone) return 'Not known yet: advantages are worked out when the whole step has been played.';
  if (status && isFailure(status))
    return 'None. Grading failed on our side, so this rollout leaves the baseline and the update; it does not count as 0.';
  return 'None: the method gave this generation no credit, so all of its tokens are masked.';
}

function TokenSummary({ event, credits }: Entry<Generation>) {
  const advantages = tokenAdvantages(event, credits);
  const counts = {
    'made more likely': advantages.filter((value) => value !== null && value > 0).length,
    'made less likely': advantages.filter((value) => value !== null && value < 0).length,
    'with an advantage of 0': advantages.filter((value) => value === 0).length,
    masked: advantages.filter((value) => value === null).length,
  };
  const parts = Object.entries(counts).flatMap(([what, count]) =>
    count > 0 ? [`${count.toLocaleString('en')} ${what}`] : [],
  );
  return (
    <p className="text-muted">
      Of {plural(advantages.length, 'sampled token')}: {parts.join(', ') || 'none'}.{' '}
      <button
        type="button"
        className="link"
        onClick={() => {
          setUrlState({ show: 'advantage' });
          document.getElementById('reply')?.scrollIntoView({ block: 'nearest' });
        }}
      >
        Colour them
      </button>
    </p>
  );
}

/** From the verdicts to the tokens: why this generation moved the weights as it did. */
export function Chain({ entry, episode }: { entry: Entry<Generation>; episode: EpisodeData }) {
  const { event, rewards, credits, total } = entry;
  const judged = rewards.filter(({ explanation }) => explanation.verdicts?.length);
  const only = credits.length === 1 ? credits[0] : undefined;
  const summed = total !== null && (rewards.length > 1 || rewards[0]?.weight !== 1);
  return (
    <ol aria-label="From reward to tokens" className="[counter-reset:step]">
      {judged.length > 0 && (
        <Step title="Rubric verdicts">
          {judged.map(({ explanation }, i) => (
            <Verdicts key={i} verdicts={explanation.verdicts ?? []} />
          ))}
        </Step>
      )}
      <Step title="Reward" value={total !== null && formatNumber(total)}>
        {rewards.length === 0 && (
          <p className="text-muted">
            {credits.some(({ rollout }) => rollout)
              ? 'None of its own: it shares what the other turns of its rollout earned.'
              : 'None: the method does not score this generation.'}
          </p>
        )}
        {rewards.map((reward, i) => (
          <RewardPart key={i} reward={reward} text={event.text} />
        ))}
        {summed && (
          <p className="verbatim rounded-md bg-subtle px-3 py-2 font-mono text-xs">
            <span className="text-muted">total = </span>
            {rewards.map(({ weight, value }) => `${formatNumber(weight)} × ${formatNumber(value)}`).join(' + ')} ={' '}
            <strong className="font-semibold">{formatNumber(total)}</strong>
          </p>
        )}
      </Step>
      {credits.length > 0 && (
        <Step title={only?.critic ? 'Baseline' : 'Group baseline'} value={only && formatNumber(only.baseline)}>
          {credits.map((credit, i) => (
            <Baseline key={i} credit={credit} episode={episode} />
          ))}
        </Step>
      )}
      <Step title="Advantage" value={only && formatSigned(only.advantage)}>
        {credits.length === 0 && <p className="text-muted">{whyUntrained(entry, episode)}</p>}
        {credits.map(({ reward, baseline, scale, advantage, span, byToken }, i) => (
          <div key={i} className="grid grid-cols-1 gap-1.5">
            <Formula
              name="advantage"
              formula={scale === 1 ? '{reward} − {baseline}' : '({reward} − {baseline}) × {scale}'}
              inputs={{ reward, baseline, ...(scale !== 1 && { scale }) }}
              result={formatSigned(advantage)}
            />
            <SpanNote span={span} text={event.text} />
            {byToken && (
              <p className="text-muted text-xs">Each token has an advantage of its own in place of this one.</p>
            )}
          </div>
        ))}
      </Step>
      {credits.length > 0 && (
        <Step title="Tokens">
          <TokenSummary {...entry} />
        </Step>
      )}
    </ol>
  );
}
