// Stand-ins for the builder, where no model can play it.
import type { Hit } from '@sparring/core';
import type { Draft } from './drafts';
import { type Gardener, nodesOf, type TreeNode } from './tree';

const MOST_CRITERIA = 8;
const NAME = /\p{Lu}\p{L}+(?: \p{Lu}\p{L}+)*/gu;

export const questionAbout = (topic: string) => `Report on ${topic}.`;

/** A passage's fact is its first sentence, and the names in the facts are the next queries. */
export function ruleGardener(search: (id: string, query: string) => Promise<Hit[]>): Gardener {
  const known = new Set<string>();
  return {
    async evidence(id, query) {
      const facts = (await search(id, query))
        .map(({ text }) => text.split(/(?<=[.!?])\s/, 1)[0] ?? '')
        .filter((fact) => !known.has(fact));
      for (const fact of facts) known.add(fact);
      return facts;
    },
    branch: async ({ statements }) => statements.flatMap((each) => each.match(NAME) ?? []),
  };
}

export function draftByRules(tree: TreeNode): Draft {
  const criteria = nodesOf(tree)
    .flatMap(({ id, statements }) =>
      statements.map((fact) => ({
        type: 'factual' as const,
        description: `Says: ${fact}`,
        weight: 1,
        leaves: [id],
        evidence: [fact],
      })),
    )
    .slice(0, MOST_CRITERIA);
  const leaves = [...new Set(criteria.flatMap((each) => each.leaves))];
  return { question: questionAbout(tree.query), leaves, merging: 'One criterion for each fact of the tree.', criteria };
}
