import { LOCAL_CLUSTER, type Passage, type SearchSettings, UserError } from '@sparring/core';
import { isClusterError } from '@sparring/models';
import { clip, searchableText } from '@sparring/tools';
import type { Services } from '../../services';
import type { Embedder } from '../../toolbox/recipe';
import type { ToolCaller } from '../scope';
import { connectTo, defaultModel, offersOf } from './connect';

const MAX_CHARACTERS = 8000;
const MIN_CHARACTERS = 100;

type Choice = Pick<SearchSettings, 'endpoint' | 'embeddingModel' | 'passagePrefix'>;

/** Asks the endpoint only when the model is not named. A default model brings its own prefix, unless one is given. */
export async function embedderOf(services: Services, choice: Choice): Promise<Embedder> {
  const { endpoint: cluster = LOCAL_CLUSTER, embeddingModel, passagePrefix } = choice;
  const connection = await connectTo(services, cluster, 'openai', 'tinker');
  if (embeddingModel) return { cluster, model: embeddingModel, passagePrefix };
  if (connection.cluster.kind === 'openai')
    return { cluster, model: await defaultModel(connection, 'embeddingModel'), passagePrefix };
  const offer = (await offersOf(services, connection))?.search;
  if (offer) return { cluster, model: offer.name, passagePrefix: passagePrefix || offer.passagePrefix };
  const { models, features } = await services.clusters.impatient(connection.cluster).tinker.capabilities();
  if (features.includes('embeddings') && models[0]) return { cluster, model: models[0].name, passagePrefix };
  throw new UserError(`"${cluster}" has no embedding model. Name an endpoint that embeds under search.endpoint.`);
}

/** What goes before a query, where the passages had the prefix of the built-in trainer's default model. */
export async function ownQueryPrefix(services: Services, { cluster, model, passagePrefix }: Embedder): Promise<string> {
  const offer = (await offersOf(services, await services.clusters.connect(cluster)))?.search;
  return offer?.name === model && offer.passagePrefix === passagePrefix ? offer.queryPrefix : '';
}

/** Some servers refuse a text that is too long instead of cutting it, and their tokenizer is not known here. */
export async function embedTexts(
  caller: Pick<ToolCaller, 'services' | 'signal' | 'limited'>,
  embedder: Pick<Embedder, 'cluster' | 'model'>,
  whole: string[],
): Promise<number[][]> {
  const { services, signal } = caller;
  const { cluster, model } = embedder;
  const texts = whole.map((text) => clip(text, MAX_CHARACTERS).replace(/\p{Surrogate}/gu, ' '));
  const connection = await services.clusters.connect(cluster);
  await connection.ready('embedding', model, signal);
  try {
    return await caller.limited(cluster, signal, () => connection.openai.embed({ model, texts, signal }));
  } catch (error) {
    const tooLong = isClusterError(error, 'context_length');
    const [text = ''] = texts;
    if (!tooLong || (texts.length === 1 && text.length < MIN_CHARACTERS)) throw error;
    if (texts.length === 1) return embedTexts(caller, embedder, [clip(text, Math.floor(text.length * 0.75))]);
    return (await Promise.all(texts.map((each) => embedTexts(caller, embedder, [each])))).flat();
  }
}

export function embedPassages(caller: ToolCaller, embedder: Embedder, passages: readonly Passage[]) {
  const texts = passages.map((passage) => embedder.passagePrefix + searchableText(passage));
  return embedTexts(caller, embedder, texts);
}
