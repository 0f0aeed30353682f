import { BYTE_CHARACTERS } from '../tokenizer/bytes';
import type { TokenizerFiles } from '../tokenizer/files';
import { IMAGE_PAD, IMAGE_TOKENS } from '../tokenizer/images';

const CONTROLS = ['<|endoftext|>', '<|im_start|>', '<|im_end|>', ...IMAGE_TOKENS];
export const END_OF_TURN = 256 + CONTROLS.indexOf('<|im_end|>');
export const IMAGE_TOKEN = 256 + CONTROLS.indexOf(IMAGE_PAD);

const byteLevel = { type: 'ByteLevel', add_prefix_space: false, trim_offsets: false, use_regex: false };

/** ChatML with one token for each byte, whose id is that byte. */
export const scriptedTokenizerFiles: TokenizerFiles = {
  tokenizer: {
    version: '1.0',
    added_tokens: CONTROLS.map((content, index) => ({ id: 256 + index, content, special: true })),
    normalizer: null,
    pre_tokenizer: byteLevel,
    post_processor: null,
    decoder: byteLevel,
    model: { type: 'BPE', vocab: Object.fromEntries(BYTE_CHARACTERS.map((text, byte) => [text, byte])), merges: [] },
  },
  config: {
    eos_token: '<|im_end|>',
    // A token for each 32 × 32 pixels. The server takes images only if its features list them.
    image_processor: { patch_size: 16, merge_size: 2, min_pixels: 32 * 32, max_pixels: 256 * 256 },
    chat_template:
      "{% for message in messages %}{{ '<|im_start|>' + message.role + '\n' + message.content + '<|im_end|>\n' }}" +
      "{% endfor %}{% if add_generation_prompt %}{{ '<|im_start|>assistant\n' }}{% endif %}",
  },
};

/** The text of scripted tokens, control tokens included. */
export function scriptedText(tokens: readonly number[]): string {
  const bytes = tokens.flatMap((token) => (token < 256 ? token : [...Buffer.from(CONTROLS[token - 256] ?? '')]));
  return Buffer.from(bytes).toString();
}
