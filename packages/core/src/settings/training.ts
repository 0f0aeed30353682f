import { z } from 'zod';

const BASE_LOSS = {
  kind: 'ppo' as 'importance_sampling' | 'ppo' | 'cispo' | 'gspo',
  normalize: 'token_mean' as 'sum' | 'token_mean' | 'role_token_mean' | 'sequence_mean' | 'constant',
  clipLow: 0.2,
  clipHigh: 0.2,
  dualClip: null as number | null,
  kl: 0,
  entropy: 0,
};
const BASE_TRAINING = {
  steps: 100,
  batchSize: 64,
  learningRate: 1e-5,
  schedule: 'constant' as 'constant' | 'linear' | 'cosine',
  warmupSteps: 0,
  gradClip: 1,
  weightDecay: 0,
  beta1: 0.9,
  beta2: 0.95,
  epsilon: 1e-8,
};

export type LossSettings = typeof BASE_LOSS;
export type TrainingDefaults = Partial<typeof BASE_TRAINING> & { minibatchSize?: number; loss?: Partial<LossSettings> };

function lossSchema(d: LossSettings) {
  return z.strictObject({
    kind: z.enum(['importance_sampling', 'ppo', 'cispo', 'gspo']).default(d.kind).describe('The policy loss.'),
    normalize: z
      .enum(['sum', 'token_mean', 'role_token_mean', 'sequence_mean', 'constant'])
      .default(d.normalize)
      .describe('What the summed token losses are divided by. `constant` is rollouts × their token limit.'),
    clipLow: z.number().min(0).max(1).default(d.clipLow).describe('The ratio is clipped below at 1 minus this.'),
    clipHigh: z.number().min(0).default(d.clipHigh).describe('The ratio is clipped above at 1 plus this.'),
    dualClip: z
      .number()
      .gt(1)
      .nullable()
      .default(d.dualClip)
      .describe('Caps the ratio where the advantage is negative (`ppo` and `gspo`).'),
    kl: z.number().min(0).default(d.kl).describe('Weight of the KL penalty to the weights that the stage began with.'),
    entropy: z.number().min(0).default(d.entropy).describe('Weight of the entropy bonus.'),
  });
}

export function trainingSchema(defaults: TrainingDefaults) {
  const d = { ...BASE_TRAINING, ...defaults };
  const minibatch = z.int().min(1);
  return z.strictObject({
    steps: z.int().min(0).max(1_000_000).default(d.steps).describe('Training steps. 0 only evaluates.'),
    batchSize: z.int().min(1).max(100_000).default(d.batchSize).describe('Problems per step.'),
    learningRate: z
      .number()
      .min(0)
      .max(1)
      .default(d.learningRate)
      .describe('Peak Adam learning rate. The default is for LoRA, and a tenth of it for full fine-tuning.'),
    schedule: z
      .enum(['constant', 'linear', 'cosine'])
      .default(d.schedule)
      .describe('How the rate decays after the warm-up.'),
    warmupSteps: z.int().min(0).default(d.warmupSteps).describe('Steps over which the rate rises to its peak.'),
    minibatchSize: (d.minibatchSize ? minibatch.default(d.minibatchSize) : minibatch.optional()).describe(
      'Rollouts per optimiser step. Without it a step makes one update.',
    ),
    maxStaleness: z
      .int()
      .min(0)
      .max(4)
      .default(0)
      .describe('How many steps old the weights that sample a step may be. Above 0, sampling overlaps training.'),
    stream: z
      .boolean()
      .default(false)
      .describe('Train on each episode as it finishes. The loss is then a mean over episodes, in one update a step.'),
    gradClip: z.number().min(0).default(d.gradClip).describe('Largest gradient norm. 0 turns clipping off.'),
    weightDecay: z.number().min(0).default(d.weightDecay).describe('AdamW weight decay.'),
    beta1: z.number().min(0).lt(1).default(d.beta1).describe('Adam β₁.'),
    beta2: z.number().min(0).lt(1).default(d.beta2).describe('Adam β₂.'),
    epsilon: z.number().positive().default(d.epsilon).describe('Adam ε.'),
    loss: lossSchema({ ...BASE_LOSS, ...defaults.loss })
      .prefault({})
      .describe('The loss of RL steps.'),
  });
}

export const warmStartSchema = z.strictObject({
  steps: z
    .int()
    .min(0)
    .max(100_000)
    .default(0)
    .describe("Supervised steps on the method's own format examples, before training."),
  batchSize: z.int().min(1).max(10_000).default(16).describe('Examples per step.'),
  learningRate: z.number().min(0).max(1).default(1e-3).describe('Learning rate of these steps.'),
});

export const checkpointsSchema = z.strictObject({
  every: z
    .int()
    .min(1)
    .default(10)
    .describe('Steps between checkpoints. One is also saved at each end of a stage, and on pausing.'),
  keepLast: z
    .int()
    .min(1)
    .default(3)
    .describe('How many of the newest to keep. Those at the ends of stages are always kept.'),
  keepEvery: z.int().min(1).optional().describe('Also keep those whose step is a multiple of this.'),
});

export const limitsSchema = z.strictObject({
  tokens: z.int().min(1).optional().describe('Stop after the step that takes prompt and sampled tokens past this.'),
  minutes: z.number().positive().optional().describe('Stop after the step that takes the running time past this.'),
  failureShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.25)
    .describe("Pause when more than this share of a step's grades or episodes fail on our side."),
});
