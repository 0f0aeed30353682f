import {
  type Generation,
  type Measure,
  type PassRequest,
  type TokenPass,
  type TopTokens,
  topKDivergence,
  UserError,
} from '@sparring/core';
import type { Datum } from '@sparring/models';
import { renderPrompt, withImageData } from '../runtime/prompt';
import { companionsOf } from '../training/companions';
import { mergeTurns, sampledPositions, spread, type TokenSequence, withPrompt } from '../training/merge-turns';
import { type CallScope, weightsFor } from './generate';

const SHOWN_ALTERNATIVES = 3;

async function datumOf({ runtime }: CallScope, sequence: TokenSequence): Promise<Datum> {
  const weights = spread(sequence, 1, ({ tokens }) => tokens.map(() => 1));
  return { tokens: sequence.tokens, weights, images: await withImageData(runtime, sequence.images) };
}

function trainerOf({ trainer }: CallScope) {
  if (!trainer) throw new Error('Only `annotate` can ask a critic or a moving average.');
  return trainer;
}

async function logprobsOf(scope: CallScope, role: string, sequence: TokenSequence): Promise<number[]> {
  const { runtime, signal } = scope;
  if (companionsOf(runtime).some(({ name }) => name === role)) {
    const { logprobs } = await trainerOf(scope)
      .reader(role, 'companion')
      .read(await datumOf(scope, sequence), 'cross_entropy');
    return sampledPositions(sequence).map((position) => logprobs[position - 1] ?? 0);
  }
  const { model } = runtime.role(role);
  if (runtime.model(model).kind !== 'tinker')
    throw new UserError(
      `The role "${role}" needs log-probs, which a chat endpoint does not give. Bind it to a model on a cluster.`,
    );
  const sampler = await runtime.sampler(model, await weightsFor(scope, role));
  const all = await sampler.promptLogprobs(sequence.tokens, signal, await withImageData(runtime, sequence.images));
  return sampledPositions(sequence).map((position) => all[position] ?? 0);
}

async function valuesOf(scope: CallScope, critic: string, sequence: TokenSequence): Promise<number[]> {
  const datum = await datumOf(scope, sequence);
  const zeros = sequence.tokens.slice(1).fill(0);
  const { logprobs } = await trainerOf(scope)
    .reader(critic, 'companion')
    .read({ ...datum, values: zeros, returns: zeros }, 'ppo_critic');
  return sampledPositions(sequence).map((position) => logprobs[position - 1] ?? 0);
}

async function topTokensOf(
  scope: CallScope,
  teacher: string,
  own: TokenSequence,
  shown: TokenSequence,
  topK: number,
): Promise<TopTokens[]> {
  const model = own.parts[0]?.generation.model ?? '';
  const positionsOf = (sequence: TokenSequence) => sampledPositions(sequence).map((position) => position - 1);
  const student = await trainerOf(scope)
    .reader(model, 'model')
    .read({ ...(await datumOf(scope, own)), candidates: { positions: positionsOf(own) } }, 'cross_entropy', {
      top_k: topK,
    });
  const { tokens = [], logprobs = [] } = student.candidates ?? {};
  const taught = await trainerOf(scope)
    .reader(teacher, 'companion')
    .read({ ...(await datumOf(scope, shown)), candidates: { positions: positionsOf(shown), tokens } }, 'cross_entropy');
  const tokenizer = await scope.runtime.tokenizer(model);
  return tokens.map((row, t) => ({
    tokens: row,
    student: logprobs[t] ?? [],
    teacher: taught.candidates?.logprobs[t] ?? [],
    texts: row.slice(0, SHOWN_ALTERNATIVES).map((token) => tokenizer.decode([token]).text),
  }));
}

/** A model's pass over the tokens that a rollout sampled. */
export async function tokenPass(scope: CallScope, request: PassRequest & Measure): Promise<TokenPass> {
  const { id, parent, role, measure, rollout, messages } = request;
  const first = rollout[0] as Generation;
  const opening = request.opening ?? first.text.slice(0, first.offsets[0]);
  const prompt = messages && (await renderPrompt(scope.runtime, first.model, { messages, opening }));
  const sequences = mergeTurns(rollout);
  const shown = (sequence: TokenSequence) =>
    prompt ? withPrompt(sequence, first.promptTokens.length, prompt) : sequence;
  const byGeneration = async <T>(measureOne: (sequence: TokenSequence) => Promise<T[]>) => {
    const flat = (await Promise.all(sequences.map(measureOne))).flat();
    return rollout.map(({ tokens }) => flat.splice(0, tokens.length));
  };
  const head = {
    kind: 'pass' as const,
    id,
    parent,
    role,
    measure,
    generations: rollout.map((each) => each.id),
    messages,
  };
  if (request.measure !== 'divergence') {
    const measureOne = measure === 'value' ? valuesOf : logprobsOf;
    return { ...head, scores: await byGeneration((sequence) => measureOne(scope, role, shown(sequence))) };
  }
  const top = await byGeneration((sequence) => topTokensOf(scope, role, sequence, shown(sequence), request.topK));
  return {
    ...head,
    top,
    scores: top.map((row) => row.map(({ student, teacher }) => topKDivergence(student, teacher).divergence)),
  };
}
