import { GRADERS, HELPER_TOKENS, range, tokenLimit, type Variant, verifierSettings } from '@sparring/core';
import { z } from 'zod';

const model = z.string().min(1);
/** The paper has eight responders and five labellers. */
const HELPERS = ['teacher', 'rewriter', ...range(8).flatMap((i) => [`responder_${i}`, `labeller_${i}`])];

export const sciVerifierConfig = z.strictObject({
  stages: z
    .enum(['sft+rl', 'sft', 'rl', 'build', 'none'])
    .default('sft+rl')
    .describe('What is trained. `build` only builds the labelled pairs, and `none` evaluates the model as prompted.'),
  prompt: z
    .enum(['cot', 'verdict-only', 'xverify', 'compact'])
    .default('cot')
    .describe('`cot` reasons first. `verdict-only` and `xverify` do not. `compact` is three lines, for a small model.'),
  candidate: verifierSettings.shape.candidate,
  source: z
    .enum(['build', 'labelled'])
    .default('build')
    .describe('Build labelled pairs from the questions of `data.train`, or take its rows as such pairs.'),
  questions: z.int().min(1).default(15_000).describe('Most questions to build pairs from.'),
  responders: z
    .array(model)
    .default(['teacher'])
    .describe('Models that answer each question. With none, rules write the reference and near misses of it.'),
  responseTokens: tokenLimit('Longest reply of a responder, rewriter, labeller or teacher.', {
    tokens: HELPER_TOKENS,
    thinking: 16_384,
    roles: HELPERS,
  }),
  augmentShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.17)
    .describe('The share of questions whose reference is also rewritten into other forms.'),
  rewriter: model.nullable().default('teacher').describe('The model that rewrites. With none, rules rewrite numbers.'),
  rewrites: z.int().min(1).max(20).default(5).describe('Forms kept of a reference. Twice as many are asked for.'),
  labellers: z
    .array(model)
    .default(['teacher'])
    .describe('Models that vote on each pair. The paper has five. With none, the rule-based graders label.'),
  agreement: z
    .number()
    .gt(0.5)
    .max(1)
    .default(0.8)
    .describe('The share of the labellers that must agree. Other pairs are dropped. Use 1 to build a test set.'),
  teacher: model.nullable().default('teacher').describe('The model that writes traces. With none, a template does.'),
  teacherSamples: z
    .int()
    .min(1)
    .max(64)
    .default(4)
    .describe('Traces sampled for a pair. The shortest right one is kept.'),
  sftTrace: z.enum(['short', 'full']).default('short').describe("`short` drops the teacher's thinking."),
  sftRows: z.int().min(1).default(14_000).describe('Most pairs to write traces for.'),
  traceTokens: z.int().min(1).default(1024).describe('A longer trace is dropped, never cut.'),
  sftEpochs: z.number().positive().default(2).describe('Passes over the traces.'),
  sftBatchSize: z.int().min(1).default(8).describe('Traces per supervised step.'),
  sftLearningRate: z.number().min(0).max(1).default(5e-4).describe('Peak of a cosine that ends at a tenth of it.'),
  groupSize: z.int().min(2).max(1024).default(8).describe('Verdicts per pair in RL.'),
  temperature: z.number().gt(0).max(2).default(1).describe('Sampling temperature in RL.'),
  maxTokens: tokenLimit("The verifier's longest reply.", { tokens: 2048, thinking: 8192, roles: ['verifier'] }),
  balanceLabels: z.boolean().default(true).describe('Draw equal numbers of equivalent and other pairs in RL.'),
  dynamicSampling: z.boolean().default(true).describe('Replace groups whose verdicts are all right or all wrong.'),
  refills: z.int().min(0).max(100).default(10).describe('How often a step may draw a new batch for that.'),
  overlongPenalty: z.number().min(0).default(1).describe('The penalty at the end of the buffer. 0 turns it off.'),
  overlongBuffer: z.int().min(1).default(1024).describe('Tokens over which the penalty grows.'),
  overlongMode: z
    .enum(['dapo', 'paper-literal'])
    .default('dapo')
    .describe('The buffer ends at `maxTokens`, or under `paper-literal` begins there.'),
  alternatePrompt: z
    .enum(['cot', 'verdict-only', 'xverify'])
    .nullable()
    .default(null)
    .describe('Evaluations also ask with this prompt, to show how much depends on the wording.'),
  baseline: z.enum(GRADERS).nullable().default(null).describe('Evaluate this grader in place of the verifier.'),
});
export type SciVerifierConfig = z.infer<typeof sciVerifierConfig>;

export const formatOf = (prompt: SciVerifierConfig['prompt']) => (prompt === 'xverify' ? 'brackets' : 'letters');

/** Where the length penalty starts, and where a reply in training is cut off. */
export function lengthLimits({ maxTokens, overlongBuffer, overlongMode }: SciVerifierConfig) {
  const start = overlongMode === 'dapo' ? Math.max(0, maxTokens - overlongBuffer) : maxTokens;
  return { start, cap: overlongMode === 'dapo' ? maxTokens : maxTokens + overlongBuffer };
}

export const variants: Variant[] = [
  { id: 'prompted', title: 'Prompted, with no training', set: { 'config.stages': 'none' } },
  { id: 'sft-only', title: 'SFT only', set: { 'config.stages': 'sft' } },
  { id: 'rl-only', title: 'RL only, from a base or a thinking model', set: { 'config.stages': 'rl' } },
  {
    id: 'full-traces',
    title: 'Traces with their thinking',
    set: { 'config.sftTrace': 'full', 'config.traceTokens': 8192 },
  },
  { id: 'no-reasoning', title: 'Verdicts without reasoning', set: { 'config.prompt': 'verdict-only' } },
  { id: 'prompt-swap', title: 'Also evaluated under another prompt', set: { 'config.alternatePrompt': 'xverify' } },
  { id: 'no-augmentation', title: 'No rewritten references', set: { 'config.augmentShare': 0 } },
  { id: 'unbalanced', title: 'Labels as they come', set: { 'config.balanceLabels': false } },
  { id: 'no-dynamic-sampling', title: 'No dynamic sampling', set: { 'config.dynamicSampling': false } },
  { id: 'no-length-penalty', title: 'No length penalty', set: { 'config.overlongPenalty': 0 } },
  { id: 'rule-matcher', title: 'Rule-based matcher', set: { 'config.stages': 'none', 'config.baseline': 'auto' } },
];

export const builds = ({ stages, source }: SciVerifierConfig) =>
  stages === 'build' || (stages !== 'none' && source === 'build');
export const tunes = ({ stages }: SciVerifierConfig) => stages.includes('sft');
