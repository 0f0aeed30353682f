import type { Cell, Panel, TreeNode as Shown, Task, Tone } from '@sparring/core';
import { type ClaimVerdict, claimF1, ratedScore } from '@sparring/graders';
import type { Built } from './building';
import type { Draft } from './drafts';
import type { Report } from './rewards';
import { nodesOf, type TreeNode } from './tree';

function supportOf({ ids, recall }: ClaimVerdict): { text: string; tone: Tone } {
  if (recall === null) return { text: 'No verdict', tone: 'warn' };
  if (!ids) return recall ? { text: 'Needs no source', tone: 'muted' } : { text: 'Needs a source', tone: 'bad' };
  if (recall === 0.5) return { text: 'Partly supported', tone: 'warn' };
  return recall ? { text: 'Supported', tone: 'good' } : { text: 'Unsupported', tone: 'bad' };
}

export function claimsPanel({ claims, sources }: Report): Panel[] {
  const cited = (id: string) => `${id}: ${Object.hasOwn(sources, id) ? sources[id]?.text : 'never retrieved'}`;
  const rows = claims.map((claim): Cell[] => [
    { text: claim.text, tone: supportOf(claim).tone },
    supportOf(claim),
    claim.ids?.map(cited).join('\n') ?? null,
    claimF1(claim),
  ]);
  return rows.length > 0
    ? [{ kind: 'table', title: 'Claims', columns: ['Claim', 'Verdict', 'Sources', 'F1'], rows }]
    : [];
}

export function ratingsPanel({ ratings }: Report): Panel[] {
  const { possible } = ratedScore(ratings);
  const rows = ratings.map(({ description, type, weight, score, reason, evidence }): Cell[] => [
    description,
    type ?? null,
    weight,
    score,
    score === null ? null : (weight * score) / 4 / possible,
    reason,
    evidence?.join('\n') || null,
  ]);
  const columns = ['Criterion', 'Type', 'Weight', 'Of 4', 'Adds', 'Why', 'Evidence'];
  return rows.length > 0 ? [{ kind: 'table', title: 'Rubric', columns, rows }] : [];
}

export function groupRatings({ rubric = [] }: Task, reports: readonly Report[]): Panel[] {
  const criteria = rubric.filter(({ weight }) => weight > 0);
  if (reports.length < 2 || criteria.length === 0) return [];
  const values = criteria.map((_, i) => reports.map(({ ratings }) => ratings[i]?.score ?? null));
  return [
    {
      kind: 'matrix',
      title: 'Criteria across the group, 0 to 4',
      rows: criteria.map(({ name }) => name),
      columns: reports.map(({ id }) => id),
      values,
    },
  ];
}

function shown(node: TreeNode, chosen: readonly string[]): Shown {
  const onPath = nodesOf(node).some(({ id }) => chosen.includes(id));
  return {
    label: `${node.id} ${node.query}`,
    detail: [...node.statements, node.stop && `(${node.stop})`].filter(Boolean).join(' '),
    tone: onPath ? 'good' : 'muted',
    event: `node-${node.id}/search`,
    children: node.children.map((child) => shown(child, chosen)),
  };
}

const asText = (question: string, criteria: readonly { description: string; weight: number }[] = []) =>
  [question, ...criteria.map(({ description, weight }) => `- (${weight}) ${description}`)].join('\n');

function auditPanel({ audit, task }: Built, draft: Draft): Panel[] {
  if (!audit) return [];
  const note = [`${audit.decision}.`, audit.reason, audit.issues.join(', ')].join(' ');
  return [
    {
      kind: 'diff',
      title: 'Audit',
      note,
      before: asText(draft.question, draft.criteria),
      after: task ? asText(task.question, task.rubric) : '',
    },
  ];
}

export function treePanels(built: Built): Panel[] {
  const { fate, error, tree, draft, task } = built;
  const items = [
    { label: 'Result', value: error ?? fate.replace('_', ' ') },
    { label: 'Question', value: task?.question ?? draft?.question ?? null },
  ];
  const all: Panel[] = [{ kind: 'facts', title: 'Question', items }];
  if (tree) {
    const note = `The chosen leaves and their paths to the root are green. ${draft?.merging ?? ''}`;
    all.push({ kind: 'tree', title: 'Evidence tree', note, nodes: [shown(tree, draft?.leaves ?? [])] });
  }
  if (task?.rubric) {
    const rows = task.rubric.map(({ description, type, weight, evidence }) => [
      description,
      type ?? null,
      weight,
      evidence?.join('\n') || null,
    ]);
    all.push({ kind: 'table', title: 'Rubric', columns: ['Criterion', 'Type', 'Weight', 'Evidence'], rows });
  }
  return [...all, ...(draft ? auditPanel(built, draft) : [])];
}
