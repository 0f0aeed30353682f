import {
  klEstimate,
  type LossSettings,
  type LossValue,
  needsCustomLoss,
  policyLoss,
  sum,
  topKDivergence,
  UserError,
  valueLoss,
} from '@sparring/core';
import type { Candidates, Datum, PromptImage, TrainingModel } from '@sparring/models';
import { overlapped } from './overlap';
import type { Sequence, Update } from './updates';

export interface UpdateResult {
  loss: number;
  gradNorm: number | null;
  /** Sums over the trained tokens, and their count. */
  tokens: number;
  samplerKl: number;
  referenceKl: number;
  clipped: number;
}

/** A model on a cluster, and what it takes to send it sequences. */
export interface Target {
  model: TrainingModel;
  features: readonly string[];
  imagesOf(sequence: Sequence): Promise<PromptImage[] | undefined>;
}

/** Loss inputs line up with the targets, which begin at the prompt's second token. */
function aligned(sequence: Sequence, values: readonly number[] = []): number[] {
  const start = sequence.prompt.length - 1;
  // Not by spreading, which boxes every fraction.
  const all = new Array<number>(start + values.length).fill(0);
  for (let t = 0; t < values.length; t++) all[start + t] = values[t] as number;
  return all;
}

function policyInputs(sequence: Sequence): Pick<Datum, 'logprobs' | 'advantages'> {
  const start = sequence.prompt.length - 1;
  const [logprobs, advantages] = [aligned(sequence, sequence.samplerLogprobs), aligned(sequence, sequence.weights)];
  for (let t = 0; t < sequence.weights.length; t++) {
    const weight = sequence.weights[t] as number;
    if (!weight && start + t < logprobs.length) logprobs[start + t] = 0;
    advantages[start + t] = weight * (sequence.advantages?.[t] ?? 0);
  }
  return { logprobs, advantages };
}

const replyParts = (sequences: Sequence[], rows: number[][]) =>
  rows.map((row, i) => row.slice((sequences[i] as Sequence).prompt.length - 1));

function lossOf(loss: LossSettings, sequence: Sequence, logprobs: number[]): LossValue {
  const { advantages = [], samplerLogprobs = [], weights, referenceLogprobs } = sequence;
  return policyLoss(loss, { logprobs, advantages, samplerLogprobs, weights, referenceLogprobs });
}

/** With the policy's log-probs of the candidates, also the weights that give the divergence's gradient. */
function candidatesOf({ prompt, weights, distillation }: Sequence, logprobs?: number[][]): Candidates | undefined {
  if (!distillation) return undefined;
  const { places, tokens, teacher, weight } = distillation;
  const pull = (row: number[], i: number) =>
    topKDivergence(row, teacher[i] ?? []).gradients.map((each) => -each * weight * (weights[places[i] ?? 0] ?? 0));
  return { positions: places.map((t) => prompt.length - 1 + t), tokens, weights: logprobs?.map(pull) };
}

const isCustom = ({ loss, sequences }: Update) =>
  loss !== null && (needsCustomLoss(loss) || sequences.some(({ distillation }) => distillation));

/** Accumulates the update's gradient on the server, and returns its log-probs, or values, of the replies. */
export async function accumulate({ model, features, imagesOf }: Target, update: Update): Promise<number[][]> {
  const { loss, sequences, valueClip } = update;
  const config: Record<string, number> = features.includes('sparse_logprobs') ? { sparse_logprobs: 1 } : {};
  const images = await Promise.all(sequences.map(imagesOf));
  const dataWith = (inputsOf: (sequence: Sequence, i: number) => Partial<Datum>): Datum[] =>
    sequences.map((s, i) => ({ tokens: s.prompt.concat(s.reply), images: images[i], ...inputsOf(s, i) }));
  const train = async (data: Datum[], kind: string, settings: Record<string, number>) =>
    replyParts(sequences, (await model.forwardBackward(data, kind, settings)).logprobs);

  if (valueClip !== undefined) {
    const data = dataWith((s) => ({
      weights: aligned(s, s.weights),
      values: aligned(s, s.values),
      returns: aligned(s, s.returns),
    }));
    return train(data, 'ppo_critic', { value_clip: valueClip });
  }
  if (!loss)
    return train(
      dataWith((s) => ({ weights: aligned(s, s.weights) })),
      'cross_entropy',
      config,
    );
  if (isCustom(update)) {
    // Cross-entropy with weights −∂loss/∂logprob has exactly the gradient of our own loss.
    const asked = dataWith((s) => ({ weights: aligned(s, s.weights), candidates: candidatesOf(s) }));
    const seen = await model.measure(asked, 'cross_entropy', config);
    const logprobs = replyParts(sequences, seen.logprobs);
    const data = dataWith((s, i) => ({
      weights: aligned(
        s,
        lossOf(loss, s, logprobs[i] ?? []).gradients.map((gradient) => -gradient),
      ),
      candidates: candidatesOf(s, seen.candidates?.[i]?.logprobs),
    }));
    await train(data, 'cross_entropy', config);
    return logprobs;
  }
  const data = dataWith(policyInputs);
  const bounds = { clip_low_threshold: 1 - loss.clipLow, clip_high_threshold: 1 + loss.clipHigh };
  return train(data, loss.kind, loss.kind === 'importance_sampling' ? config : { ...config, ...bounds });
}

function sequenceLoss({ loss, valueClip }: Update, sequence: Sequence, outputs: number[]): number {
  if (loss) return lossOf(loss, sequence, outputs).loss;
  const { weights, values = [], returns = [] } = sequence;
  const term = (output: number, t: number) =>
    valueClip === undefined ? -output : valueLoss(output, values[t] ?? 0, returns[t] ?? 0, valueClip);
  return sum(outputs.map((output, t) => term(output, t) * (weights[t] ?? 0)));
}

type Measured = Omit<UpdateResult, 'gradNorm'>;

/** `skipsZeros`: a server may skip the log-probs of tokens that carry no gradient. */
function addTokens(
  result: Measured,
  sequence: Sequence,
  own: number[],
  loss: LossSettings | null,
  skipsZeros: boolean,
): void {
  const { weights, advantages, samplerLogprobs, referenceLogprobs } = sequence;
  for (let t = 0; t < own.length; t++) {
    if (!weights[t] || (skipsZeros && !advantages?.[t])) continue;
    const logprob = own[t] as number;
    const sampled = samplerLogprobs?.[t] ?? logprob;
    const ratio = Math.exp(logprob - sampled);
    result.tokens += 1;
    result.samplerKl += klEstimate(sampled, logprob);
    if (referenceLogprobs) result.referenceKl += klEstimate(logprob, referenceLogprobs[t] ?? logprob);
    if (loss && (ratio < 1 - loss.clipLow || ratio > 1 + loss.clipHigh)) result.clipped += 1;
  }
}

function measure(update: Update, logprobs: number[][]): Measured {
  const skipsZeros = update.loss !== null && !isCustom(update);
  const result = { loss: 0, tokens: 0, samplerKl: 0, referenceKl: 0, clipped: 0 };
  update.sequences.forEach((sequence, i) => {
    const own = logprobs[i] ?? [];
    result.loss += sequenceLoss(update, sequence, own);
    addTokens(result, sequence, own, update.loss, skipsZeros);
  });
  return result;
}

/** `logprobs` are what `accumulate` gave for the update's sequences. */
export async function takeStep(model: TrainingModel, update: Update, logprobs: number[][]): Promise<UpdateResult> {
  // Finite outputs give a finite loss, so in the usual case it need not be known before the step is taken.
  const suspect = logprobs.some((row) => !Number.isFinite(sum(row)));
  if (suspect && !Number.isFinite(measure(update, logprobs).loss))
    throw new UserError(
      'The loss is not finite, so the step was not taken. Fork from a checkpoint with a lower learning rate.',
    );
  const accepted = model.nextAccepted();
  const [metrics, measured] = await overlapped(model.optimStep(update.adam), accepted, () => measure(update, logprobs));
  return { ...measured, gradNorm: metrics.grad_norm ?? null };
}
