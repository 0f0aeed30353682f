import { type Game, type Panel, type TreeNode as Shown, share } from '@sparring/core';
import { shares } from '../../shared/charts';
import { meanOf } from '../../shared/search';
import type { Tally } from '../../shared/building';
import { type Built, buildQuestion, FATES } from './building';
import type { DeepRubricConfig } from './config';
import type { Draft } from './drafts';
import { leavesOf, nodesOf, type TreeNode } from './tree';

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

function panels(built: Built): Panel[] {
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

export const treeGame: Game<DeepRubricConfig, Tally, { topic: string }, Built> = {
  play: buildQuestion,
  score: () => [],
  metrics(episodes) {
    const all = episodes.map(({ outcome }) => outcome);
    return {
      ...shares('fate', FATES, all, ({ fate }) => fate),
      nodes: meanOf(all, ({ tree }) => tree && nodesOf(tree).length),
      leaves: meanOf(all, ({ tree }) => tree && leavesOf(tree).length),
      criteria: meanOf(all, ({ task }) => task?.rubric?.length),
      factual_share: share(
        all.flatMap(({ task }) => task?.rubric ?? []),
        ({ type }) => type === 'factual',
      ),
    };
  },
  panels: ({ outcome }) => panels(outcome),
};
