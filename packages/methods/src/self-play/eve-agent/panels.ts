import type { Panel, Task } from '@sparring/core';
import type { EveConfig } from './config';
import { type Backed, evidenceFault, evidenceOf, goldEvidence, type Quoting } from './evidence';

export function evidencePanels(proposal: Backed, config: EveConfig): Panel[] {
  if (proposal.flaw) return [];
  const { evidence, found, sides } = proposal;
  const note = evidenceFault(proposal, config);
  const quoted: Panel = found
    ? {
        kind: 'document',
        title: `Evidence, in "${found.hit.title}"`,
        note,
        text: found.hit.text,
        highlights: [found.span],
      }
    : { kind: 'text', title: 'Evidence, found in no passage', note, text: evidence };
  if (!sides?.shown.answers.length) return [quoted];
  const rows = sides.shown.answers.map((_, i) =>
    [sides.shown, sides.hidden].map(({ answers }) => {
      const { text = '', generation, right } = answers[i] ?? {};
      return { text, event: generation, tone: right ? ('good' as const) : ('bad' as const) };
    }),
  );
  return [
    { kind: 'table', title: 'Answers without a search', columns: ['With the evidence', 'Without it'], rows },
    quoted,
  ];
}

export function quotationPanels(task: Task, rollout: Quoting): Panel[] {
  const [gold, given] = [goldEvidence(task), evidenceOf(rollout)];
  const { support } = rollout;
  const ruling = support
    ? `${support.supports ? 'Supports' : 'Does not support'} the gold answer. ${support.reason}`
    : undefined;
  if (gold === undefined)
    return [
      { kind: 'text', title: 'Evidence', note: support === null ? 'The judge gave no verdict.' : ruling, text: given },
    ];
  return [
    {
      kind: 'diff',
      title: 'Evidence',
      note: "Before: the proposer's. After: the solver's.",
      before: gold,
      after: given,
    },
  ];
}
