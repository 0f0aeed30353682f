import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, UserError } from '@sparring/core';
import { z } from 'zod';

export interface TokenizerFiles {
  /** tokenizer.json */
  tokenizer: Record<string, unknown>;
  /** tokenizer_config.json, with `chat_template` and `image_processor` (preprocessor_config.json) if the model has them. */
  config: Record<string, unknown>;
}

const jsonObject = z.record(z.string(), z.unknown());
export const tokenizerFilesSchema = z.object({ tokenizer: jsonObject, config: jsonObject });

export interface HubOptions {
  /** Downloads are kept here, and never fetched again. */
  cacheDir?: string;
  hubUrl?: string;
  token?: string;
}

/** Gives null for a file that does not exist. */
type ReadFile = (name: string) => Promise<string | null>;

export const HUB_ID = /^\w[\w.-]*(\/\w[\w.-]*)?$/;

function folderReader(folder: string): ReadFile {
  return (name) =>
    readFile(join(folder, name), 'utf8').catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return null;
      throw new UserError(`Cannot read ${join(folder, name)}: ${error.code}.`);
    });
}

function hubReader(id: string, { hubUrl = 'https://huggingface.co', token }: HubOptions): ReadFile {
  if (!/^https?:/.test(hubUrl) || !URL.canParse(hubUrl))
    throw new UserError('HF_ENDPOINT must be an http or https address.');
  const { host } = new URL(hubUrl);
  return async (name) => {
    try {
      // fetch drops the Authorization header when a redirect leaves the origin.
      const response = await fetch(`${hubUrl.replace(/\/+$/, '')}/${id}/resolve/main/${name}`, {
        headers: token ? { authorization: `Bearer ${token}` } : {},
        signal: AbortSignal.timeout(120_000),
      });
      const text = await response.text();
      if (response.ok) return text;
      if (response.status === 404) return null;
      if (response.status !== 401 && response.status !== 403) throw new Error(`HTTP ${response.status}`);
    } catch (error) {
      const cause = messageOf((error as Error).cause ?? error).replaceAll(token || '\0', '[token]');
      throw new UserError(`Cannot fetch the tokenizer of ${id} from ${host} (${cause}). Give a local folder instead.`);
    }
    throw new UserError(
      `${host} has no public model ${id}. Check the name, or give a token that may read it in HF_TOKEN.`,
    );
  };
}

function parseObject(text: string, name: string, source: string): Record<string, unknown> {
  try {
    return jsonObject.parse(JSON.parse(text));
  } catch {
    throw new UserError(`${name} of ${source} is not a JSON object. Fetch the file again.`);
  }
}

async function readFiles(source: string, read: ReadFile): Promise<TokenizerFiles> {
  const tokenizer = await read('tokenizer.json');
  if (tokenizer === null) {
    throw new UserError(`${source} has no tokenizer.json. Check the name, or save its fast tokenizer to a folder.`);
  }
  const config = parseObject((await read('tokenizer_config.json')) ?? '{}', 'tokenizer_config.json', source);
  // Newer models keep the template in a file of its own, which transformers prefers.
  const template = await read('chat_template.jinja');
  const processor = tokenizer.includes('"<|image_pad|>"') ? await read('preprocessor_config.json') : null;
  return {
    tokenizer: parseObject(tokenizer, 'tokenizer.json', source),
    config: {
      ...config,
      ...(template !== null && { chat_template: template }),
      ...(processor !== null && { image_processor: parseObject(processor, 'preprocessor_config.json', source) }),
    },
  };
}

async function readCache(file: string): Promise<TokenizerFiles | undefined> {
  try {
    return tokenizerFilesSchema.parse(JSON.parse(await readFile(file, 'utf8')));
  } catch {
    return undefined;
  }
}

/** Reads a tokenizer from a local folder, or else from the Hugging Face model of that name. */
export async function loadTokenizerFiles(source: string, options: HubOptions = {}): Promise<TokenizerFiles> {
  if ((await stat(source).catch(() => null))?.isDirectory()) return readFiles(source, folderReader(source));
  // Hosted Tinker names a model with a longer context `<hub id>:peft:<tokens>`.
  if (source.includes(':peft:')) return loadTokenizerFiles(source.split(':peft:')[0] ?? '', options);
  if (!HUB_ID.test(source)) {
    throw new UserError(`The tokenizer "${source}" is neither a folder nor a Hugging Face id such as Qwen/Qwen3-4B.`);
  }
  if (!options.cacheDir) return readFiles(source, hubReader(source, options));
  const file = join(options.cacheDir, `${encodeURIComponent(source)}.json`);
  const cached = await readCache(file);
  if (cached) return cached;
  const files = await readFiles(source, hubReader(source, options));
  // Workers share the cache, so a file appears whole or not at all.
  const draft = `${file}.${randomUUID()}`;
  await mkdir(options.cacheDir, { recursive: true });
  await writeFile(draft, JSON.stringify(files));
  await rename(draft, file);
  return files;
}
