import { type Message, type PlacedImage, UserError } from '@sparring/core';
import type { TokenizerFiles } from './files';
import { Guard } from './guard';
import { IMAGE_PAD, IMAGE_TOKENS, type ImageSize, imageTokenCount, partsOf } from './images';
import { segmentText } from './segments';
import { namedToken, type Render, type TemplateName, templateFor, withoutPastThinking } from './template';
import { type AddedToken, Vocabulary } from './vocabulary';

export interface ChatOptions {
  /** Default: the model's own. */
  template?: TemplateName;
  /** The template's `enable_thinking`. Default: the template's own choice. */
  thinking?: boolean;
}

export interface Rendered {
  /** An image stands in it as one pad. */
  text: string;
  tokens: number[];
  images?: PlacedImage[];
}

/** Of the messages' images, by id. */
type Sizes = ReadonlyMap<string, ImageSize>;

/** Tokens that end a text in the common model families, beside the one that the config names. */
const END_OF_TEXT = ['<|endoftext|>', '<|end_of_text|>'];

const SAMPLE_REPLY = 'The last words';
const SAMPLE_CHAT: Message[] = [
  { role: 'user', content: 'Hello' },
  { role: 'assistant', content: SAMPLE_REPLY },
];

/** Turns chats into token ids and back, as transformers does, except that text never becomes a control token. */
export class ChatTokenizer {
  /** The token that ends the assistant's turn. */
  readonly endOfTurn: number;
  /** `endOfTurn`, then the model's other ways to end a text. */
  readonly stopTokens: number[];
  private readonly stopTexts: string[];
  private readonly vocabulary: Vocabulary;
  private readonly guard: Guard;
  private readonly render: Render;
  private readonly template: TemplateName;

  constructor(
    private readonly files: TokenizerFiles,
    { template = 'model', thinking }: ChatOptions = {},
  ) {
    this.template = template;
    this.vocabulary = Vocabulary.of(files);
    this.guard = new Guard(this.vocabulary.controls.keys());
    this.render = templateFor(template, files, this.vocabulary, thinking);
    const candidates = new Set([this.tokenAfterReply(), namedToken(files.config, 'eos_token'), ...END_OF_TEXT]);
    const stops = [...candidates].flatMap((text) => this.vocabulary.controls.get(text ?? '') ?? []);
    if (!stops[0]) throw new UserError('This tokenizer has no token that ends a turn. Set eos_token in its config.');
    this.endOfTurn = stops[0].id;
    this.stopTokens = stops.map((token) => token.id);
    this.stopTexts = stops.map((token) => token.content);
  }

  /** The chat up to where the assistant goes on, after the `opening` that is put in its mouth. */
  renderPrompt(messages: readonly Message[], opening = '', sizes?: Sizes): Rendered {
    const shown = this.template === 'model' ? withoutPastThinking(messages, this.files.config) : messages;
    return this.withImages(this.tokenize(this.renderGuarded(shown, opening), true), messages, sizes);
  }

  /** What follows a sampled reply, less its end-of-turn token, up to where the assistant goes on. */
  renderSequel(messages: readonly Message[], opening = '', sizes?: Sizes): Rendered {
    if (messages.every(({ inline }) => inline)) {
      const text = messages.map((message) => this.guarded(message)).join('') + this.guard.hide(opening);
      return this.withImages(this.tokenize(text, true), messages, sizes);
    }
    const rendered = this.renderGuarded([...SAMPLE_CHAT, ...messages], opening);
    const sequel = rendered.slice(rendered.indexOf(SAMPLE_REPLY) + SAMPLE_REPLY.length);
    return this.withImages(this.tokenize(sequel, false), messages, sizes);
  }

  private guarded(message: Message): string {
    return partsOf(message)
      .map((part) => ('text' in part ? this.guard.hide(part.text) : IMAGE_TOKENS.join('')))
      .join('');
  }

  /** Widens each image's pad to the positions that the image takes. */
  private withImages(rendered: Rendered, messages: readonly Message[], sizes?: Sizes): Rendered {
    const images = messages
      .flatMap(({ images = [] }) => images)
      .map((id) => {
        const size = sizes?.get(id);
        if (!size) throw new Error(`The size of the image ${id} was not given.`);
        return { id, at: 0, length: imageTokenCount(this.files.config, size) };
      });
    if (images.length === 0) return rendered;
    const pad = this.vocabulary.controls.get(IMAGE_PAD)?.id;
    const places = rendered.tokens.flatMap((token, t) => (token === pad ? t : []));
    if (places.length !== images.length)
      throw new UserError(
        'The model’s tokenizer or chat template has no place for these images. Try the template "chatml".',
      );
    let added = 0;
    for (const [i, image] of images.entries()) {
      image.at = (places[i] ?? 0) + added;
      added += image.length - 1;
    }
    const lengths = images.map(({ length }) => length);
    const tokens = rendered.tokens.flatMap((token) =>
      token === pad ? new Array<number>(lengths.shift() ?? 0).fill(token) : token,
    );
    return { text: rendered.text, tokens, images };
  }

  private renderGuarded(messages: readonly Message[], opening: string): string {
    const guarded = messages.map((message) => ({ role: message.role, content: this.guarded(message) }));
    return this.render(guarded, true) + this.guard.hide(opening);
  }

  private tokenize(rendered: string, atStart: boolean): Rendered {
    const { guard, vocabulary } = this;
    // Odd places hold the template's control tokens, even places the text between them.
    const parts = rendered.split(vocabulary.controlPattern);
    const controlAt = (index: number) => vocabulary.controls.get(parts[index] ?? '');
    const tokens = parts.flatMap((part, index) => {
      if (index % 2 === 1) return (controlAt(index) as AddedToken).id;
      let text = guard.reveal(part);
      if (controlAt(index - 1)?.rstrip) text = text.trimStart();
      if (controlAt(index + 1)?.lstrip) text = text.trimEnd();
      return vocabulary.encode(text, atStart && index === 0);
    });
    return { text: guard.reveal(parts.join('')), tokens };
  }

  /** Plain text: whatever looks like a control token is spelt out. */
  encode(text: string): number[] {
    return this.vocabulary.encode(text);
  }

  /**
   * `offsets[i]` is where token i starts in `text`, in UTF-16 units. Tokens that share one character all start where
   * it starts, so the last of them spans it. Stop tokens have no text.
   */
  decode(tokens: readonly number[]): { text: string; offsets: number[] } {
    const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
    let text = '';
    let midCharacter = false;
    const offsets = tokens.map((token) => {
      if (this.stopTokens.includes(token)) {
        text += decoder.decode();
        midCharacter = false;
        return text.length;
      }
      const start = text.length;
      const whole = this.vocabulary.wholeTextOf(token);
      text +=
        whole !== null && !midCharacter ? whole : decoder.decode(this.vocabulary.bytesOf(token), { stream: true });
      midCharacter = whole === null || (whole === '' && midCharacter);
      return start;
    });
    return { text: text + decoder.decode(), offsets };
  }

  /** The `stop` of a sample request. Servers take ids or strings, never both. */
  stopFor(strings: readonly string[] = []): number[] | string[] {
    const wanted = strings.filter((text) => text !== '');
    return wanted.length === 0 ? [...this.stopTokens] : [...new Set([...wanted, ...this.stopTexts])];
  }

  /** Consecutive pieces that join back to the text, cut between sentences where possible, else between words. */
  segments(text: string, maxTokens: number): string[] {
    return segmentText(text, maxTokens, (piece) => this.encode(piece).length);
  }

  /** The template knows best what ends a turn: Llama 3 and Gemma use another token than their `eos_token`. */
  private tokenAfterReply(): string | undefined {
    return this.render(SAMPLE_CHAT, false).split(SAMPLE_REPLY)[1]?.match(this.vocabulary.controlPattern)?.[0];
  }
}
