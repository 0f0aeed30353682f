import { deriveSeed, type GenerateRequest, type Generation, UserError } from '@sparring/core';
import { readSample, type Sample } from '@sparring/models';
import type { Weights } from '../models/weights';
import { renderPrompt, withImageData } from '../runtime/prompt';
import type { CallScope } from './generate';

export type Sampled = Omit<
  Generation,
  'kind' | 'id' | 'parent' | 'role' | 'agent' | 'model' | 'version' | 'continues' | 'messages'
>;

/**
 * Samples a role on a cluster. The server is always told to stop by id, since vLLM drops special tokens before it
 * matches strings. Stop strings are applied here, where it is known what is a thought.
 */
export async function sampleTokens(
  { runtime, seed, signal, evaluation }: CallScope,
  request: GenerateRequest,
  weights: Weights,
  ids: string[],
): Promise<Sampled[]> {
  const { temperature, stop = [], actsInThought } = request;
  const { model } = runtime.role(request.role);
  const tokenizer = await runtime.tokenizer(model);
  const prompt = await renderPrompt(runtime, model, request);
  const { contextLength, features } = runtime.model(model);
  const maxTokens = Math.min(request.maxTokens, (contextLength ?? Infinity) - prompt.tokens.length);
  if (maxTokens < 1) {
    throw new UserError(
      `The ${request.role}'s prompt has ${prompt.tokens.length} tokens, but the model's context length is ${contextLength}. Shorten the data or the prompt.`,
    );
  }
  const sampler = await runtime.sampler(model, weights);
  const images = await withImageData(runtime, prompt.images);
  const common = {
    images,
    temperature,
    ...runtime.truncation(request.role, evaluation),
    stop: tokenizer.stopFor(),
    signal,
  };
  const read = (sample: Sample) => readSample(tokenizer, sample, { ...prompt.turn, stop, actsInThought });
  // A server that takes strings beside ids is spared the tokens after the stop.
  const stopStrings = features.includes('stop_strings') && stop.some(Boolean) ? stop.filter(Boolean) : undefined;

  /** Goes on from a sample that the server ended at a string which does not count, such as one in a thought. */
  async function finished(sample: Sample, id: string) {
    const { tokens, logprobs } = sample;
    const first = read(sample);
    const ended = first.atStopString || sample.stop === 'length' || tokenizer.stopTokens.includes(tokens.at(-1) ?? -1);
    if (!stopStrings || ended) return first;
    if (tokens.length >= maxTokens) return read({ ...sample, stop: 'length' });
    const [rest] = (await sampler.sample({
      ...common,
      prompt: [...prompt.tokens, ...tokens],
      count: 1,
      maxTokens: maxTokens - tokens.length,
      seed: deriveSeed(seed, id, 'rest'),
    })) as [Sample];
    return read({ tokens: [...tokens, ...rest.tokens], logprobs: [...logprobs, ...rest.logprobs], stop: rest.stop });
  }

  const samples = await sampler.sample({
    ...common,
    prompt: prompt.tokens,
    count: ids.length,
    maxTokens,
    stopStrings,
    seed: deriveSeed(seed, ids[0] ?? ''),
  });
  const all = await Promise.all(samples.map((sample, i) => finished(sample, ids[i] ?? '')));
  return all.map(({ atStopString: _, ...sample }) => ({
    promptText: prompt.text,
    promptTokens: prompt.tokens,
    ...(prompt.images && { promptImages: prompt.images }),
    ...sample,
    maxTokens,
    usage: { prompt: prompt.tokens.length, sampled: sample.tokens.length },
  }));
}
