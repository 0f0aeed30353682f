import { HELPER_TOKENS, tokenLimit, type Variant } from '@sparring/core';
import { z } from 'zod';
import { loopFields } from '../../shared/search';

export const deepRubricConfig = z.strictObject({
  questions: z
    .enum(['trees', 'dataset'])
    .default('trees')
    .describe('Grow questions and rubrics from the corpus, or take them from `data.train`.'),
  builder: z
    .enum(['model', 'rules'])
    .default('model')
    .describe('`rules` grows trees and writes questions by templates, with no model and no audit.'),
  trees: z.int().min(1).max(1_000_000).default(9838).describe('Trees to grow. Each gives at most one question.'),
  branching: z
    .array(z.int().min(1).max(20))
    .min(1)
    .max(6)
    .default([6, 4, 3])
    .describe('Most children of a node at each depth.'),
  nodeLimit: z.int().min(2).max(1000).default(50).describe('No node branches once the tree has this many.'),
  traversal: z
    .enum(['depth_first', 'breadth_first'])
    .default('depth_first')
    .describe('The order in which nodes are expanded.'),
  treeTopK: z.int().min(1).max(50).default(5).describe('Passages for each node.'),
  audit: z.boolean().default(true).describe('A second model keeps, revises or drops each question.'),
  builderTokens: tokenLimit('Longest reply of the builder or the auditor.', {
    tokens: HELPER_TOKENS,
    thinking: 2 * HELPER_TOKENS,
    roles: ['builder', 'auditor'],
  }),
  rubricSource: z
    .enum(['tree', 'search', 'closed_book', 'generic'])
    .default('tree')
    .describe(
      "A question's criteria come from its tree, from one search for it, from the builder's own knowledge, or are one general criterion.",
    ),
  sftQuestions: z
    .int()
    .min(0)
    .default(200)
    .describe('Questions that a teacher answers for the cold start. RL leaves them out.'),
  teacherTokens: tokenLimit("The teacher's longest turn, in tokens.", {
    tokens: HELPER_TOKENS,
    thinking: 2 * HELPER_TOKENS,
    roles: ['teacher'],
  }),
  sftEpochs: z.int().min(1).default(2).describe("Passes over the teacher's rollouts."),
  sftBatchSize: z.int().min(1).default(16).describe('Rollouts per supervised step.'),
  sftLearningRate: z.number().min(0).max(1).default(4e-4).describe('Peak rate of those steps.'),
  rl: z.boolean().default(true).describe('Off, the run ends after the cold start.'),
  ...loopFields({ groupSize: 8, maxTurns: 20, turnTokens: 2048, observationTokens: 4096, contextTokens: 30_384 }),
  evaluationTurns: z.int().min(0).max(100).default(10).describe('Turns that may call a tool in an evaluation.'),
  scorer: z
    .enum(['judge', 'words'])
    .default('judge')
    .describe('`words` rates criteria and citations by word overlap, with no model.'),
  rewardPreset: z
    .enum(['paper', 'code'])
    .default('paper')
    .describe("`code` weighs the terms as the authors' code does, with a bonus for length."),
});
export type DeepRubricConfig = z.infer<typeof deepRubricConfig>;

export const variants: Variant[] = [
  { id: 'no-audit', title: 'No audit', set: { 'config.audit': false } },
  { id: 'search-rubrics', title: 'Rubrics from one search', set: { 'config.rubricSource': 'search' } },
  { id: 'closed-book-rubrics', title: 'Closed-book rubrics', set: { 'config.rubricSource': 'closed_book' } },
  { id: 'generic-rubric', title: 'One general criterion', set: { 'config.rubricSource': 'generic' } },
  { id: 'code-reward', title: "The code's reward", set: { 'config.rewardPreset': 'code' } },
  { id: 'sft-only', title: 'Cold start only', set: { 'config.rl': false } },
  { id: 'untrained', title: 'Untrained, with tools', set: { 'training.steps': 0 } },
];
