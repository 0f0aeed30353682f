import type { Message } from '@sparring/core';
import type { TokenizerFiles } from './files';
import { namedToken, type Render, type TemplateName, templateFor, templateSource, usableTemplate } from './template';
import { type Thinking, thinkingOf } from './thinking';
import { addedTokensOf } from './vocabulary';

export interface TemplateOptions {
  /** Default: the model's own. */
  template?: TemplateName;
  /** Default: the template's own choice. */
  thinking?: boolean;
}

/** How a model chats, as far as its template and special tokens tell. */
export interface Manner {
  /** The one in use, which is not always the one asked for. */
  template: TemplateName;
  render: Render;
  thinking: Thinking;
  /** It has a chat template's tokens, but was never trained on them. */
  base: boolean;
}

const HELLO: Message[] = [{ role: 'user', content: 'Hello' }];

export function mannerOf(files: TokenizerFiles, { template: wanted, thinking }: TemplateOptions = {}): Manner {
  const template = usableTemplate(files, wanted);
  const render = templateFor(template, files, thinking);
  const tokens = new Set(addedTokensOf(files).map(({ content }) => content));
  // Qwen's base models ship the chat models' tokens and template, and differ only in the token that ends a text.
  const base = tokens.has('<|im_end|>') && namedToken(files.config, 'eos_token') === '<|endoftext|>';
  const source = templateSource(files.config) ?? '';
  const knowsThinking =
    !base && template !== 'plain' && /enable_thinking|<\/think>|\[THINK\]|<seed:think>/.test(source);
  return { template, render, base, thinking: thinkingOf({ prompt: render(HELLO, true), knowsThinking, thinking }) };
}
