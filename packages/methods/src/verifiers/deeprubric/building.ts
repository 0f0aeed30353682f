import type { Context, Criterion, Hit, Task } from '@sparring/core';
import { fenceData } from '@sparring/graders';
import { z } from 'zod';
import { hitLines } from '../../shared/search';
import type { DeepRubricConfig } from './config';
import { type Audit, auditSchema, criterionSchema, type Draft, draftSchema, rubricOf } from './drafts';
import { draftByRules, ruleGardener } from './rules';
import { type Gardener, growTree, leavesOf, type TreeNode } from './tree';

type Building = Context<DeepRubricConfig>;

export const FATES = ['no_evidence', 'failed', 'dropped', 'revised', 'kept'] as const;

export interface Built {
  fate: (typeof FATES)[number];
  error?: string;
  tree: TreeNode | null;
  draft?: Draft;
  audit?: Audit;
  task?: Task;
}

const LEAF_STATEMENTS = 4;
const STATEMENT_CHARACTERS = 240;

export const GENERIC_RUBRIC: Criterion[] = [
  {
    name: 'Overall',
    description: 'The report answers the question fully, accurately and clearly, with evidence.',
    weight: 1,
    type: 'logical',
  },
];

function ask<T>(
  ctx: Building,
  id: string,
  name: string,
  values: Record<string, string | number>,
  schema: z.ZodType<T>,
) {
  const messages = [{ role: 'user' as const, content: ctx.prompt(name, values) }];
  return ctx.judge({
    id,
    role: name === 'audit' ? 'auditor' : 'builder',
    messages,
    schema,
    maxTokens: ctx.config.builderTokens,
  });
}

async function passagesFor(ctx: Building, id: string, query: string): Promise<Hit[]> {
  const found = await ctx.tool('search')({ id: `${id}/search`, input: { query, topK: ctx.config.treeTopK } });
  // A tree that lacks branches through an outage would pass for a small one.
  if (!found.ok) throw new Error(`The search failed: ${found.error}`);
  return found.value.hits;
}

const listed = (statements: readonly string[]) => statements.map((each) => `- ${each}`).join('\n');

function modelGardener(ctx: Building): Gardener {
  return {
    async evidence(id, query) {
      const hits = await passagesFor(ctx, `node-${id}`, query);
      if (hits.length === 0) return [];
      const passages = fenceData('passages', hitLines(hits));
      const result = await ask(
        ctx,
        `node-${id}/extract`,
        'extract',
        { query, passages },
        z.object({ statements: z.array(z.string()) }),
      );
      return result.ok ? result.value.statements.filter((each) => each.trim()).slice(0, 3 * hits.length) : [];
    },
    async branch({ id, query, statements }, path, count) {
      const values = { query, count, path: path.join(' > '), statements: listed(statements) };
      const gate = await ask(
        ctx,
        `node-${id}/gate`,
        'gate',
        values,
        z.object({ reason: z.string(), stop: z.boolean() }),
      );
      if (gate.ok && gate.value.stop) return gate.value.reason;
      const result = await ask(ctx, `node-${id}/expand`, 'expand', values, z.object({ queries: z.array(z.string()) }));
      return result.ok ? result.value.queries : result.error;
    },
  };
}

function leafText(leaves: readonly TreeNode[]): string {
  const shortened = ({ statements }: TreeNode) =>
    statements.slice(0, LEAF_STATEMENTS).map((each) => each.slice(0, STATEMENT_CHARACTERS));
  return fenceData(
    'leaves',
    leaves.map((leaf) => `Leaf ${leaf.id}: ${leaf.query}\n${listed(shortened(leaf))}`).join('\n\n'),
  );
}

/** The ablations keep the tree's question, and change only where its criteria come from. */
async function finished(
  ctx: Building,
  built: Built,
  { question, criteria }: Pick<Draft, 'question' | 'criteria'>,
): Promise<Built> {
  const { rubricSource } = ctx.config;
  const withRubric = (rubric: Criterion[]) => ({ ...built, task: { question, answers: [], rubric } });
  if (rubricSource === 'tree' || rubricSource === 'generic')
    return withRubric(rubricSource === 'tree' ? rubricOf(criteria) : GENERIC_RUBRIC);
  const passages =
    rubricSource === 'search' ? fenceData('passages', hitLines(await passagesFor(ctx, 'criteria', question))) : '';
  const schema = z.object({
    criteria: z
      .array(criterionSchema)
      .refine((all) => rubricOf(all).length > 0, 'Give a criterion of positive weight.'),
  });
  const written = await ask(ctx, 'criteria', 'criteria', { question, passages }, schema);
  return written.ok ? withRubric(rubricOf(written.value.criteria)) : { ...built, fate: 'failed', error: written.error };
}

/** One topic's tree, its question and rubric, and their audit. */
export async function buildQuestion(ctx: Building, { topic }: { topic: string }): Promise<Built> {
  const { config } = ctx;
  const byRules = config.builder === 'rules';
  const tree = await growTree(
    topic,
    byRules ? ruleGardener((id, query) => passagesFor(ctx, `node-${id}`, query)) : modelGardener(ctx),
    config,
  );
  if (!tree) return { fate: 'no_evidence', tree };
  if (byRules) return finished(ctx, { fate: 'kept', tree, draft: draftByRules(tree) }, draftByRules(tree));

  const leaves = leavesOf(tree);
  const drafted = await ask(
    ctx,
    'synthesis',
    'synthesise',
    { topic, leaves: leafText(leaves) },
    draftSchema(leaves.map(({ id }) => id)),
  );
  if (!drafted.ok) return { fate: 'failed', tree, error: drafted.error };
  const draft = drafted.value;
  if (!config.audit) return finished(ctx, { fate: 'kept', tree, draft }, draft);

  const values = {
    leaves: leafText(leaves.filter(({ id }) => draft.leaves.includes(id))),
    draft: fenceData('draft', JSON.stringify(draft)),
  };
  const audited = await ask(ctx, 'audit', 'audit', values, auditSchema(draft));
  if (!audited.ok) return { fate: 'failed', tree, draft, error: audited.error };
  const audit = audited.value;
  if (audit.decision === 'DROP') return { fate: 'dropped', tree, draft, audit };
  if (audit.decision === 'KEEP') return finished(ctx, { fate: 'kept', tree, draft, audit }, draft);
  return finished(
    ctx,
    { fate: 'revised', tree, draft, audit },
    { question: audit.question?.trim() || draft.question, criteria: audit.criteria ?? [] },
  );
}
