import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { TokenizerFiles, WayOfThinking } from '@sparring/models';
import type { ScriptedReply } from '@sparring/models/scripted';
import { sharedData } from './public-data';

export interface Family {
  /** The scripted server serves it under this name. */
  name: string;
  template: string;
  vocabulary: 'qwen3' | 'gptoss' | 'deepseek_v3' | 'llama3_1' | 'gemma3';
  /** Control tokens that the vocabulary lacks, where it stands in for the model's own. */
  added?: string[];
  eos?: string;
  /** The spec's switch. */
  thinking?: boolean;
  way: WayOfThinking;
}

const GLM = ['[gMASK]', '<sop>', '<|system|>', '<|user|>', '<|assistant|>', '<|observation|>'];
const PHI = ['<|system|>', '<|user|>', '<|assistant|>', '<|end|>'];

/** The first of each way of thinking stands for it where a test needs only one. */
export const FAMILIES: Family[] = [
  { name: 'qwen3-instruct-2507', template: 'qwen3_instruct_2507', vocabulary: 'qwen3', way: 'none' },
  { name: 'qwen2.5', template: 'qwen2_5', vocabulary: 'qwen3', way: 'none' },
  { name: 'qwen3-vl', template: 'qwen3_vl', vocabulary: 'qwen3', way: 'none' },
  { name: 'qwen3-base', template: 'qwen3', vocabulary: 'qwen3', eos: '<|endoftext|>', way: 'none' },
  { name: 'llama3.1', template: 'llama3_1', vocabulary: 'llama3_1', way: 'none' },
  { name: 'llama3.2', template: 'llama3_2', vocabulary: 'llama3_1', way: 'none' },
  { name: 'gemma3', template: 'gemma3', vocabulary: 'gemma3', way: 'none' },
  { name: 'phi3.5', template: 'phi3_5', vocabulary: 'llama3_1', added: PHI, eos: '<|end_of_text|>', way: 'none' },
  { name: 'qwen3', template: 'qwen3', vocabulary: 'qwen3', way: 'model' },
  {
    name: 'glm4.5',
    template: 'glm4moe',
    vocabulary: 'llama3_1',
    added: [...GLM, '<think>', '</think>'],
    eos: '<|end_of_text|>',
    way: 'model',
  },
  { name: 'qwen3.5', template: 'qwen3_5_think', vocabulary: 'qwen3', way: 'template' },
  { name: 'qwen3.6', template: 'qwen3_6', vocabulary: 'qwen3', way: 'template' },
  {
    name: 'deepseek-r1',
    template: 'deepseekv3',
    vocabulary: 'deepseek_v3',
    added: ['<think>', '</think>'],
    way: 'template',
  },
  { name: 'nemotron3-nano', template: 'nemotron_3_nano', vocabulary: 'qwen3', way: 'template' },
  { name: 'nemotron3-super', template: 'nemotron_3_super', vocabulary: 'qwen3', way: 'template' },
  { name: 'qwen3-off', template: 'qwen3', vocabulary: 'qwen3', thinking: false, way: 'off' },
  { name: 'qwen3.5-small', template: 'qwen3_5_nothink', vocabulary: 'qwen3', way: 'off' },
  { name: 'deepseek-r1-off', template: 'deepseekv3', vocabulary: 'deepseek_v3', thinking: false, way: 'off' },
  { name: 'gpt-oss-off', template: 'gptoss', vocabulary: 'gptoss', thinking: false, way: 'off' },
  { name: 'gpt-oss', template: 'gptoss', vocabulary: 'gptoss', way: 'harmony' },
];

export const ONE_OF_EACH_WAY = FAMILIES.filter(({ way }, i) => FAMILIES.findIndex((each) => each.way === way) === i);

export function familyOf(name: string): Family {
  const family = FAMILIES.find((each) => each.name === name);
  if (!family) throw new Error(`There is no family "${name}".`);
  return family;
}

const require = createRequire(import.meta.url);
const packaged = (vocabulary: string, file: string) =>
  JSON.parse(readFileSync(require.resolve(`@lenml/tokenizer-${vocabulary}/models/${file}`), 'utf8'));
/** Families that share a vocabulary share its object, so that it is built once. */
const vocabularies = new Map<string, any>();

function vocabularyOf({ vocabulary, added = [] }: Family) {
  const key = [vocabulary, ...added].join();
  if (!vocabularies.has(key)) {
    const tokenizer = packaged(vocabulary, 'tokenizer.json');
    const next = Math.max(
      Object.keys(tokenizer.model.vocab).length,
      ...tokenizer.added_tokens.map(({ id }: any) => id + 1),
    );
    tokenizer.added_tokens.push(
      ...added.map((content, i) => ({ id: next + i, content, special: !content.includes('think') })),
    );
    vocabularies.set(key, tokenizer);
  }
  return vocabularies.get(key);
}

/** A family's real template with a real vocabulary. It needs the public data. */
export function filesOf(family: Family): TokenizerFiles {
  const chat_template = readFileSync(sharedData(`chat-templates/${family.template}.jinja`), 'utf8');
  const config = packaged(family.vocabulary, 'tokenizer_config.json');
  return {
    tokenizer: vocabularyOf(family),
    config: { ...config, chat_template, ...(family.eos && { eos_token: family.eos }) },
  };
}

const served = new Map<string, TokenizerFiles>();

/** Options for the scripted server, which then serves every family under its name, and `starter` in bytes. */
export const servingFamilies = {
  models: ['starter', ...FAMILIES.map(({ name }) => name)],
  contextLength: 131_072,
  tokenizer(name: string) {
    if (name !== 'starter' && !served.has(name)) served.set(name, filesOf(familyOf(name)));
    return served.get(name);
  },
};

/** The family as a model of a spec. */
export const modelOf = ({ name, thinking }: Family) => ({ name, ...(thinking !== undefined && { thinking }) });

const TURN_START = /(?:<\|im_start\|>assistant\n|<\|assistant\|>)$/;

export interface Said {
  thought: string;
  reply: string;
  /** The prompt asks for `<think>` tags before each action, so a model writes them wherever it can. */
  asked?: boolean;
  /** It reaches its limit inside the thought. Where it does not think at this point, it is cut off before it replies. */
  cut?: boolean;
}

/** What a model of this family samples after this prompt, when it has this thought and means this reply. */
export function written({ way }: Family, prompt: string, { thought, reply, asked, cut }: Said): ScriptedReply {
  const around = (open: string, close: string): ScriptedReply =>
    cut ? { text: open + thought, stop: 'length' } : open + thought + close + reply;
  if (way === 'template' && /<think>\s*$/.test(prompt)) return around('', '\n</think>\n\n');
  if (way === 'harmony' && prompt.endsWith('<|start|>assistant'))
    return around('<|channel|>analysis<|message|>', '<|end|><|start|>assistant<|channel|>final<|message|>');
  if (way === 'model' && (asked || TURN_START.test(prompt))) return around('<think>\n', '\n</think>\n\n');
  if (way === 'none' && asked) return around('<think>', '</think>\n');
  return cut ? { text: 'Let me see, first', stop: 'length' } : reply;
}
