import { type Message, type PlacedImage, type Span, UserError } from '@sparring/core';
import type { TokenizerFiles } from './files';
import { Guard } from './guard';
import { IMAGE_PAD, IMAGE_TOKENS, type ImageSize, imageTokenCount, partsOf } from './images';
import { mannerOf, type TemplateOptions } from './manner';
import { OwnWords, PROTOCOL_TAG } from './own-tags';
import { segmentText } from './segments';
import { namedToken, type Render } from './template';
import { inOwnWay, type Thinking, type TurnStart, turnStart } from './thinking';
import { type AddedToken, Vocabulary } from './vocabulary';

export interface ChatOptions extends TemplateOptions {
  /** The run's prompt templates. Tags such as `<think>` become the model's tokens only where these have them. */
  prompts?: readonly string[];
}

export interface Rendered {
  /** An image stands in it as one pad. */
  text: string;
  tokens: number[];
  images?: PlacedImage[];
}

/** Of the messages' images, by id. */
type Sizes = ReadonlyMap<string, ImageSize>;

/** Tokens that end a text or a tool call in the common model families, beside the one that the config names. */
const OTHER_ENDS = ['<|endoftext|>', '<|end_of_text|>', '<eos>', '<|call|>', '<|eom_id|>', '<|observation|>'];

const SAMPLE_REPLY = 'The last words';
const SAMPLE_CHAT: Message[] = [
  { role: 'user', content: 'Hello' },
  { role: 'assistant', content: SAMPLE_REPLY },
];

/** Turns chats into token ids and back, as transformers does, except that text never becomes a control token. */
export class ChatTokenizer {
  /** The token that ends the assistant's turn. */
  readonly endOfTurn: number;
  /** What a fine-tuned reply ends with. A base model never learnt `endOfTurn`, and an adapter cannot teach it a new token. */
  readonly learnableEnd: number;
  /** `endOfTurn`, then the model's other ways to end a text. */
  readonly stopTokens: number[];
  readonly thinking: Thinking;
  private readonly stopTexts: string[];
  private readonly vocabulary: Vocabulary;
  private readonly guard: Guard;
  private readonly render: Render;
  private readonly ownWords: OwnWords;
  /** A base model never learnt the tokens for tags either. */
  private readonly spellsTags: boolean;

  constructor(
    private readonly files: TokenizerFiles,
    { prompts = [], ...options }: ChatOptions = {},
  ) {
    this.vocabulary = Vocabulary.of(files);
    this.guard = new Guard(this.vocabulary.controls.keys());
    const { template, render, thinking, base } = mannerOf(files, options);
    this.render = render;
    this.thinking = thinking;
    this.ownWords = new OwnWords(prompts);
    this.spellsTags = base || template === 'plain';
    const eos = namedToken(files.config, 'eos_token');
    const candidates = new Set([this.tokenAfterReply(), eos, ...OTHER_ENDS]);
    const stops = [...candidates].flatMap((text) => this.vocabulary.controls.get(text ?? '') ?? []);
    if (!stops[0]) throw new UserError('This tokenizer has no token that ends a turn. Set eos_token in its config.');
    this.endOfTurn = stops[0].id;
    this.learnableEnd = (base && stops.find(({ content }) => content === eos)?.id) || this.endOfTurn;
    this.stopTokens = stops.map((token) => token.id);
    this.stopTexts = stops.map((token) => token.content);
  }

  /** The chat up to where the assistant goes on, after the `opening` that is put in its mouth. */
  renderPrompt(messages: readonly Message[], opening = '', sizes?: Sizes): Rendered {
    return this.withImages(this.tokenize(this.renderGuarded(messages, opening), true), messages, sizes);
  }

  /** What follows a sampled reply, less its end-of-turn token, up to where the assistant goes on. */
  renderSequel(messages: readonly Message[], opening = '', sizes?: Sizes): Rendered {
    if (messages.every(({ inline }) => inline)) {
      const text = messages.map((message) => this.guarded(message, true)).join('') + this.ours(opening);
      return this.withImages(this.tokenize(text, true), messages, sizes);
    }
    const rendered = this.renderGuarded([...SAMPLE_CHAT, ...messages], opening);
    const sequel = rendered.slice(rendered.indexOf(SAMPLE_REPLY) + SAMPLE_REPLY.length);
    return this.withImages(this.tokenize(sequel, false), messages, sizes);
  }

  /** What follows a call in harmony, less its `<|call|>`: the tool's own message, and the assistant's next turn. */
  renderToolReply(tool: string, messages: readonly Message[], opening = ''): Rendered {
    const content = this.guard.hide(messages.map(({ content }) => content).join(''));
    const header = `<|call|><|start|>${this.guard.hide(tool)} to=assistant<|channel|>commentary<|message|>`;
    return this.tokenize(`${header}${content}<|end|><|start|>assistant${this.opened(opening)}`, false);
  }

  /** How a new turn with this opening begins. */
  turnStart(opening = ''): TurnStart {
    return turnStart(this.thinking, opening);
  }

  /**
   * A reply to fine-tune on, with the model's tokens for its tags. With an `opening`, even an empty one, it begins a
   * turn, and so thinks in the model's own way.
   */
  encodeReply(reply: string, opening?: string): number[] {
    const parts = opening === undefined ? [reply] : inOwnWay(this.thinking, opening, reply);
    return this.tokenize(parts.map((part, i) => (i % 2 === 1 ? part : this.ours(part))).join(''), true).tokens;
  }

  isControl(token: number): boolean {
    return this.vocabulary.isControl(token);
  }

  /** The id of the control token with this text, if the model uses one. */
  controlId(text: string): number | undefined {
    return this.spellsTags && PROTOCOL_TAG.test(text) ? undefined : this.vocabulary.controls.get(text)?.id;
  }

  /** Guards a text but for the tags that stand in `spans`. */
  private ours(text: string, spans: readonly Span[] = [[0, text.length]], from = 0): string {
    let at = from;
    const guarded = text.split(PROTOCOL_TAG).map((part, i) => {
      const [start, end] = [at, at + part.length];
      at = end;
      const own = i % 2 === 1 && spans.some((span) => span[0] <= start && end <= span[1]);
      return own && !(this.spellsTags && this.vocabulary.controls.has(part)) ? part : this.guard.hide(part);
    });
    return guarded.join('');
  }

  private guarded(message: Message, afterReply: boolean): string {
    const spans = this.ownWords.spansIn(message, afterReply);
    let at = 0;
    const parts = partsOf(message).map((part) => {
      if (!('text' in part)) return IMAGE_TOKENS.join('');
      const from = message.content.indexOf(part.text, at);
      at = from + part.text.length;
      return this.ours(part.text, spans, from);
    });
    return parts.join('');
  }

  private opened(opening: string): string {
    const start = this.turnStart(opening);
    return start.added + this.ours(start.opening);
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
    const guarded = messages.map((message, i) => ({
      role: message.role,
      content: this.guarded(message, messages[i - 1]?.role === 'assistant'),
    }));
    return this.render(guarded, true) + this.opened(opening);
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

  /** Plain text that goes on from other tokens, so that SentencePiece adds no space before it. */
  encodeWithin(text: string): number[] {
    return this.vocabulary.encode(text, false);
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

  /** The `stop` of a sample request, which is ids or strings. Strings suit only a server that matches special tokens too. */
  stopFor(strings: readonly string[] = []): number[] | string[] {
    const wanted = strings.filter((text) => text !== '');
    return wanted.length === 0 ? [...this.stopTokens] : [...new Set([...wanted, ...this.stopTexts])];
  }

  /** Consecutive pieces that join back to the text, cut between sentences where possible, else between words. */
  segments(text: string, maxTokens: number): string[] {
    return segmentText(text, maxTokens, (piece) => this.encode(piece).length);
  }

  /**
   * The template knows best what ends a turn: Llama 3 and Gemma use another token than their `eos_token`, and GLM
   * ends one with the start of the user's next.
   */
  private tokenAfterReply(): string | undefined {
    const after = (chat: Message[]) =>
      this.render(chat, false).split(SAMPLE_REPLY)[1]?.match(this.vocabulary.controlPattern)?.[0];
    return after(SAMPLE_CHAT) ?? after([...SAMPLE_CHAT, { role: 'user', content: 'Hello' }]);
  }
}
