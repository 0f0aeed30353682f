import { type Generation, generationById, mean, type TokenPass, type TopTokens } from '@sparring/core';
import { useState } from 'react';
import { formatNumber, formatPercent, plural } from '@/ui/format';
import { Card, Facts } from '@/ui/page';
import { Scroller } from '@/ui/table';
import type { EpisodeData } from './model';
import { PromptCard } from './prompt';
import { tint } from './tokens/overlays';
import { pieceOf } from './tokens/tokens';

const NAMES: Record<TokenPass['measure'], string> = {
  logprob: 'Log-prob',
  value: 'Value',
  divergence: 'KL to the teacher',
};

function alternatives({ texts, student, teacher }: TopTokens): string {
  const chance = (logprob = -Infinity) => formatPercent(Math.exp(logprob));
  return texts
    .map((text, k) => `${JSON.stringify(text)} ${chance(student[k])}, teacher ${chance(teacher[k])}`)
    .join(' · ');
}

interface Props {
  generation: Generation;
  name: string;
  scores: number[];
  top?: TopTokens[];
  largest: number;
}

function ScoredTokens({ generation, name, scores, top, largest }: Props) {
  const [at, setAt] = useState<number>();
  const own = at === undefined ? undefined : top?.[at];
  return (
    <Card title={generation.id}>
      <Scroller
        label={`${name} of each token of ${generation.id}`}
        onMouseOver={({ target }) => setAt(Number((target as HTMLElement).dataset.token ?? at ?? 0))}
        onKeyDown={({ key }) => {
          const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
          if (by) setAt(Math.max(0, Math.min(scores.length - 1, (at ?? -1) + by)));
        }}
        className="verbatim max-h-[40vh] p-px font-mono text-xs leading-6"
      >
        {scores.map((score, t) => (
          <span
            key={t}
            data-token={t}
            className={`py-0.5 shadow-[inset_-1px_0_var(--surface)] ${t === at ? 'outline outline-ink' : ''}`}
            style={{ background: tint(score < 0 ? '--fill-warn' : '--series-0', Math.abs(score) / largest) }}
          >
            {pieceOf(generation, t)}
          </span>
        ))}
      </Scroller>
      <p aria-live="polite" className="min-h-4 text-muted text-xs tabular-nums">
        {at === undefined
          ? 'Point at a token, or use ← and →, for its numbers.'
          : `Token ${at + 1} · ${name} ${formatNumber(scores[at] ?? null, 3)}${own ? ` · ${alternatives(own)}` : ''}`}
      </p>
    </Card>
  );
}

export function PassDetail({ pass, episode }: { pass: TokenPass; episode: EpisodeData }) {
  const name = NAMES[pass.measure];
  const all = pass.scores.flat();
  const largest = all.reduce((most, score) => Math.max(most, Math.abs(score)), 0) || 1;
  return (
    <>
      <Facts
        items={[
          ['Role', pass.role],
          ['Measure', name],
          ['Scored', plural(all.length, 'token')],
          ['Mean', formatNumber(mean(all))],
        ]}
      />
      {pass.messages && <PromptCard messages={pass.messages} />}
      {pass.generations.map((id, i) => (
        <ScoredTokens
          key={id}
          generation={generationById(episode, id)}
          name={name}
          scores={pass.scores[i] ?? []}
          top={pass.top?.[i]}
          largest={largest}
        />
      ))}
    </>
  );
}
