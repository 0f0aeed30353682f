import { z } from 'zod';
import { HELPER_TOKENS } from './token-limits';

const template = (slots: string) =>
  z
    .string()
    .min(1)
    .optional()
    .meta({ description: `Replaces the built-in prompt. Its slots: ${slots}.`, widget: 'text' });
const opening = z.string().default('').describe("Text that the judge's reply is forced to begin with.");
const maxTokens = z.int().min(1).default(HELPER_TOKENS).describe("The judge's longest reply, in tokens.");

export const verifierSettings = z.strictObject({
  prompt: template('question, reference, candidate'),
  opening,
  maxTokens,
  format: z
    .enum(['letters', 'brackets'])
    .default('letters')
    .describe('The verdict is a letter (A, B, C), or [Correct] or [Incorrect].'),
  candidate: z
    .enum(['answer', 'reply'])
    .default('answer')
    .describe('Show the verifier the final answer where the reply marks one, or always the whole reply.'),
});
export type VerifierSettings = z.infer<typeof verifierSettings>;

export const processSettings = z.strictObject({
  firstPrompt: template('question, step'),
  nextPrompt: template('output, step, number'),
  citationPrompt: template('question, step, found'),
  opening,
  maxTokens,
  softScores: z
    .boolean()
    .default(true)
    .describe('Score a step by the odds of Valid against Invalid, where the judge gives log-probs. Otherwise 1 or 0.'),
  judgeSeesOutput: z
    .boolean()
    .default(false)
    .describe("Run a step's code first and show the judge its output. Otherwise code is judged unrun."),
  doiEvidence: z
    .boolean()
    .default(false)
    .describe('Resolve the DOIs that a step cites, and show the judge the records.'),
  maxSteps: z.int().min(1).max(200).default(12).describe('Most steps of a solution.'),
  outcomeWeight: z.number().min(0).default(1).describe('Weight of the final answer, where the task has one.'),
  processWeight: z.number().min(0).default(0.5).describe('Weight of the mean step score.'),
});
export type ProcessSettings = z.infer<typeof processSettings>;

const failureClass = z.strictObject({
  name: z.string().trim().min(1).describe('The class of failure, which is also a dimension of the rubric.'),
  asks: z.string().trim().min(1).describe('The question that the dimension puts to a trajectory.'),
  labels: z.array(z.string().trim().min(1)).min(1).describe('Its sub-classes. A flag carries one of these.'),
});
export type FailureClass = z.infer<typeof failureClass>;

const TAXONOMY: FailureClass[] = [
  {
    name: 'Finding Sources',
    asks: 'Is each claim that matters backed by a particular source with authority?',
    labels: ['wrong evidence', 'generic search', 'secondary-source dependence'],
  },
  {
    name: 'Reasoning',
    asks: 'Does the evidence that was gathered carry the conclusion?',
    labels: ['premature conclusion', 'misinterpretation', 'hallucinated claim', 'overconfident claim'],
  },
  {
    name: 'Problem Understanding',
    asks: 'Did the agent work on what was asked, from start to end?',
    labels: ['misread instructions', 'goal drift'],
  },
  {
    name: 'Action Errors',
    asks: 'Was each action written correctly and sent to a tool that suits it?',
    labels: ['UI failure', 'format error', 'wrong modality'],
  },
  { name: 'Max Step Reached', asks: 'Did the agent finish within its steps?', labels: ['budget exhausted'] },
];

export const investigateSettings = z.strictObject({
  prompts: z
    .partialRecord(z.enum(['summarise', 'flag', 'ask', 'check', 'judge', 'direct']), z.string().min(1))
    .default({})
    .describe('Replacements for the prompts of its stages.'),
  verifier: z
    .enum(['full', 'no-verification', 'no-decomposition'])
    .default('full')
    .describe('`no-verification` looks nothing up. Under `no-decomposition` one research agent judges the whole task.'),
  taxonomy: z
    .array(failureClass)
    .max(50)
    .default(TAXONOMY)
    .describe('The failures to look for. With none, flags are in free words.'),
  rubricRatings: z
    .boolean()
    .default(false)
    .describe('Also have the judge rate each class of the taxonomy. Ratings do not change the score.'),
  maxFollowUps: z.int().min(0).max(20).default(3).describe('Most questions that are looked up for one answer.'),
  checkerSteps: z.int().min(1).max(100).default(8).describe('Most turns of one look-up.'),
  topK: z.int().min(1).max(50).default(5).describe('Results of one search.'),
  pageCharacters: z.int().min(50).default(8000).describe('How much of a page or a result is shown.'),
  chunkCharacters: z
    .int()
    .min(200)
    .default(72_000)
    .describe('A trajectory is summarised in pieces of this length, which is about 24,000 tokens.'),
  parseRetries: z.int().min(0).max(5).default(2).describe('How often an unreadable reply is asked for again.'),
  maxTokens,
  acceptThreshold: z.int().min(2).max(4).default(3).describe('The lowest score, of 1 to 4, that accepts an answer.'),
  reward: z
    .enum(['graded', 'binary'])
    .default('graded')
    .describe('As a grader it gives (score − 1) / 3, or 1 for an accepted answer and 0 otherwise.'),
});
export type InvestigateSettings = z.infer<typeof investigateSettings>;

export const entailmentSettings = z.strictObject({
  endpoint: z
    .string()
    .min(1)
    .optional()
    .meta({ description: 'A cluster that runs the built-in trainer. By default `local`.', widget: 'cluster' }),
  model: z.string().min(1).optional().describe("By default the trainer's entailment model."),
  threshold: z.number().gt(0).lt(1).default(0.2).describe('The lowest probability of entailment that is right.'),
});
export type EntailmentSettings = z.infer<typeof entailmentSettings>;

export const gradingSchema = z.strictObject({
  judgeTokens: z
    .int()
    .min(1)
    .optional()
    .describe(`The longest reply of a judge that has no setting of its own, in tokens. By default ${HELPER_TOKENS}.`),
  entailment: entailmentSettings.optional().describe('For the grader `entailment`.'),
  verifier: verifierSettings.optional().describe('For the grader `verifier`.'),
  process: processSettings.optional().describe('For the grader `process`.'),
  investigate: investigateSettings.optional().describe('For the grader `investigate`.'),
});
export type GradingSettings = z.infer<typeof gradingSchema>;

/** The part of those settings that a checkpoint brings with it: how it was asked in training. */
export type TrainedGrading = { [Name in 'verifier' | 'process' | 'investigate']?: Partial<GradingSettings[Name]> };
