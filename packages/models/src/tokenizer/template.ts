import { Template } from '@huggingface/jinja';
import { type Message, messageOf, UserError } from '@sparring/core';
import type { TokenizerFiles } from './files';
import { addedTokensOf } from './vocabulary';

export type TemplateName = 'model' | 'chatml' | 'plain';

/** `open` adds the start of the assistant's next turn. */
export type Render = (messages: readonly Message[], open: boolean) => string;

const LABELS = { system: 'System', user: 'User', assistant: 'Assistant' };
const NAMED_TOKENS = ['bos_token', 'eos_token', 'pad_token', 'unk_token'];

/** The config gives a token as its text, or as an object that holds it. */
export function namedToken(config: TokenizerFiles['config'], name: string): string | undefined {
  const value = config[name] as string | { content?: string } | null | undefined;
  return typeof value === 'string' ? value : value?.content;
}

export function templateSource(config: TokenizerFiles['config']): string | undefined {
  const given = config.chat_template as string | { name: string; template: string }[] | null | undefined;
  return (Array.isArray(given) ? given.find(({ name }) => name === 'default')?.template : given) || undefined;
}

function explained<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new UserError(
      `The model’s chat template failed (${messageOf(error)}). Try the template "chatml" or "plain".`,
    );
  }
}

function modelTemplate(source: string, config: TokenizerFiles['config'], thinking: boolean | undefined): Render {
  const template = explained(() => new Template(source));
  const variables = {
    ...Object.fromEntries(NAMED_TOKENS.map((name) => [name, namedToken(config, name) ?? ''])),
    ...(thinking !== undefined && { enable_thinking: thinking }),
  };
  return (messages, open) => explained(() => template.render({ ...variables, messages, add_generation_prompt: open }));
}

/** Base models that were trained with a token at the start of every text need it in our templates too. */
function startOf({ tokenizer, config }: TokenizerFiles): string {
  const bos = namedToken(config, 'bos_token');
  const added = config.add_bos_token ?? (bos && JSON.stringify(tokenizer.post_processor ?? '').includes(`"${bos}"`));
  return added ? (bos ?? '') : '';
}

const hasChatMlEnd = (files: TokenizerFiles) => addedTokensOf(files).some(({ content }) => content === '<|im_end|>');

/**
 * A model with no chat template gets plain text. So it does in place of ChatML if, like gpt2, it has one token for both
 * ends of a text: closing the user's turn with that would begin a new document.
 */
export function usableTemplate(files: TokenizerFiles, wanted: TemplateName = 'model'): TemplateName {
  if (templateSource(files.config)) return wanted;
  const [bos, eos] = ['bos_token', 'eos_token'].map((name) => namedToken(files.config, name));
  return wanted === 'chatml' && (hasChatMlEnd(files) || bos !== eos) ? wanted : 'plain';
}

export function templateFor(name: TemplateName, files: TokenizerFiles, thinking?: boolean): Render {
  const source = templateSource(files.config);
  if (name === 'model' && source) return modelTemplate(source, files.config, thinking);
  const start = startOf(files);
  const eos = namedToken(files.config, 'eos_token') ?? '';
  if (name === 'chatml') {
    const end = hasChatMlEnd(files) ? '<|im_end|>' : eos;
    const turn = ({ role, content }: Message) => `<|im_start|>${role}\n${content}${end}\n`;
    return (messages, open) => start + messages.map(turn).join('') + (open ? '<|im_start|>assistant\n' : '');
  }
  const turn = ({ role, content }: Message) => `${LABELS[role]}: ${content}${role === 'assistant' ? eos : ''}\n\n`;
  return (messages, open) => start + messages.map(turn).join('') + (open ? 'Assistant:' : '');
}
