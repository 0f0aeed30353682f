import { STATUSES } from '@sparring/core';
import { z } from 'zod';
import { anyObject, named } from './replies';

const ints = z.array(z.int());
/** JSON has no infinity, so a stored one is null. */
const figure = z.number().nullable();
const status = z.enum(STATUSES);
const span = z
  .tuple([z.int(), z.int()])
  .optional()
  .describe('Characters [start, end) of the text. All of it when absent.');
const messages = z.array(z.object({ role: z.string(), content: z.string() }));
const error = z.string().optional();

const eventOf = <Kind extends string, Shape extends z.ZodRawShape>(id: string, kind: Kind, shape: Shape) =>
  named(id, z.object({ kind: z.literal(kind), id: z.string(), parent: z.string().optional(), ...shape }));

const event = z.union([
  eventOf('Generation', 'generation', {
    role: z.string(),
    agent: z.string().optional(),
    model: z.string(),
    version: z.int().describe('Training steps that these weights had taken.'),
    continues: z.string().optional().describe('The generation whose tokens its prompt begins with.'),
    messages,
    promptText: z.string(),
    promptTokens: ints,
    text: z.string().describe('The forced opening and the sampled text, thoughts included.'),
    reading: z
      .object({
        asides: z
          .array(z.object({ span: ints, words: ints.optional(), unopened: z.boolean().optional() }))
          .describe('The stretches of `text` that are no part of the reply. `words` is a thought without its markers.'),
        reasoning: z.string().optional().describe('A thought that a chat endpoint sent beside the text.'),
        unfinished: z.boolean().optional().describe('The last thought never closed.'),
        excused: z.boolean().optional().describe('The model had no turn to think.'),
      })
      .optional(),
    tokens: ints,
    logprobs: z.array(figure),
    offsets: ints.describe('Where each token starts in `text`, in UTF-16 code units.'),
    stop: z.enum(['stop', 'length']),
    maxTokens: z.int(),
    usage: z.object({ prompt: z.int(), sampled: z.int() }),
  }),
  eventOf('ToolCall', 'tool', {
    tool: z.string(),
    input: z.unknown().optional(),
    output: z.unknown().optional(),
    error,
  }),
  eventOf('JudgeCall', 'judge', {
    role: z.string(),
    model: z.string(),
    messages,
    replies: z.array(z.string()),
    thoughts: z.array(z.string().nullable()).optional().describe('The thought before each reply.'),
    cutAt: z.int().optional().describe('The token limit at which the last reply was cut off.'),
    verdict: z.unknown().optional(),
    cached: z.boolean(),
    error,
  }),
  eventOf('LogprobsCall', 'logprobs', { role: z.string(), messages, tokens: ints, logprobs: z.array(figure) }),
  eventOf('TokenPass', 'pass', {
    role: z.string(),
    measure: z.enum(['logprob', 'value', 'divergence']),
    generations: z.array(z.string()),
    messages: messages.optional(),
    scores: z.array(z.array(figure)).describe('By generation, then by sampled token.'),
  }),
  eventOf('EmbedCall', 'embed', { embedder: z.string(), texts: z.array(z.string()), error }),
]);

const verdict = z.object({
  name: z.string(),
  description: z.string(),
  weight: z.number(),
  met: z.boolean(),
  reason: z.string(),
});

const reward = named(
  'Reward',
  z.object({
    name: z.string(),
    generation: z.string(),
    span,
    value: figure.describe('Null when a judge, tool or grader failed.'),
    weight: z.number(),
    status,
    explanation: z.object({
      formula: z.string(),
      inputs: anyObject,
      verdicts: z.array(verdict).optional(),
      note: z.string().optional(),
    }),
  }),
);

const credit = named(
  'Credit',
  z.object({
    generation: z.string(),
    span,
    group: z.string().describe('Names the rollouts that share the baseline.'),
    reward: figure,
    baseline: figure,
    advantage: figure,
    byToken: z.array(figure).optional(),
    rollout: z.string().optional().describe('Names the turns that are trained as one sequence.'),
  }),
);

const episodeFields = {
  runId: z.string(),
  round: z.int().describe('A training step, or an evaluation on one dataset, counted from 0.'),
  index: z.int(),
  step: z.int(),
  kind: z.string().describe('`rl`, `build` or `eval`.'),
  evaluation: z.string().nullable(),
  status: z.string().describe('`done`, or `failed` if it could not be played.'),
  error: z.string().nullable(),
  starred: z.boolean(),
  note: z.string(),
};

export const episodeSummary = named(
  'EpisodeSummary',
  z.object({
    ...episodeFields,
    game: z.string(),
    problemKey: z.string(),
    title: z.string(),
    reward: figure.describe("The mean of its rollouts' rewards."),
    results: z.array(z.number()).describe('The score of each sample that could be graded.'),
    rollouts: z.array(z.object({ role: z.string(), reward: figure, status })),
  }),
);

export const episode = named(
  'Episode',
  z.object({
    ...episodeFields,
    problem: z.object({ game: z.string(), key: z.string(), title: z.string(), input: z.unknown().optional() }),
    events: z.array(event),
    outcome: z.unknown().optional(),
    rewards: z.array(reward),
    credits: z.array(credit),
  }),
);
