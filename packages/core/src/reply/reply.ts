import { type Aside, type Reading, type ReadingOptions, readThoughts } from './thought';

/** A generation as methods, graders, judges and peers are to read it. */
export interface Reply {
  /** The text without its thoughts. Its narrow spaces are plain ones. */
  visible: string;
  /** The text with its thoughts blanked out, so that a place in it is a place in the generation. */
  inPlace: string;
  /** The text with each thought in `<think></think>`, however the model marks its thoughts. */
  tagged: string;
  /** The words of its thoughts. Null where it has none. */
  thought: string | null;
  /** Its last thought never closed. */
  unfinished: boolean;
  /** It ended at the token limit, or inside a thought. */
  truncated: boolean;
  /** The model had no turn to think, or its endpoint keeps thoughts secret. */
  excused: boolean;
  /** Meets a paper's rule to think first: it begins with a finished thought, or is excused. */
  thoughtFirst: boolean;
}

/** A generation, or the part of one that a method keeps. */
export interface Readable {
  text: string;
  reading?: Reading;
  stop?: 'stop' | 'length';
  promptText?: string;
  offsets?: number[];
}

/** Episodes of earlier releases store no reading, but their prompts show what the template did. */
export function readingOf({ text, reading, promptText = '', offsets = [] }: Readable): Reading {
  if (reading) return reading;
  const forced = offsets[0] ?? 0;
  const beforeReply = promptText.slice(0, promptText.length - forced).slice(-64);
  if (/[>｜\n]<think>\s*<\/think>\s*$/.test(beforeReply)) return { ...readThoughts(text), excused: true };
  if (forced > 0 || !/[>｜\n]<think>\s*$/.test(beforeReply)) return readThoughts(text);
  return { ...readThoughts(text, { inThought: true }), excused: true };
}

function rewrite(text: string, asides: readonly Aside[], show: (aside: Aside, i: number) => string): string {
  const pieces = asides.map((aside, i) => text.slice(asides[i - 1]?.span[1] ?? 0, aside.span[0]) + show(aside, i));
  return pieces.join('') + text.slice(asides.at(-1)?.span[1] ?? 0);
}

/** gpt-oss writes a narrow space in "Agent 1" and in names. Between digits it groups thousands, and so stays. */
const withPlainSpaces = (text: string) => text.replace(/(?<!\d)[\u2009\u202f]|[\u2009\u202f](?!\d)/g, ' ');

export function replyOf(generation: Readable): Reply {
  const text = withPlainSpaces(generation.text);
  const { asides, reasoning, unfinished = false, excused = false } = readingOf(generation);
  const thoughts = asides.filter(({ words }) => words);
  const wordsOf = ({ words }: Aside) => (words ? text.slice(...words) : '');
  const isOpen = (aside: Aside) => unfinished && aside === thoughts.at(-1);
  const inTags = (aside: Aside) =>
    aside.words ? `${aside.unopened ? '' : '<think>'}${wordsOf(aside)}${isOpen(aside) ? '' : '</think>'}` : '';
  const between = ({ span }: Aside, i: number) => span[0] > (asides[i - 1]?.span[1] ?? 0) && span[1] < text.length;
  const [first] = thoughts;
  const leads =
    first &&
    !first.unopened &&
    !isOpen(first) &&
    !rewrite(text.slice(0, first.span[0]), asides.slice(0, asides.indexOf(first)), () => '').trim();
  const said = [reasoning, ...thoughts.map(wordsOf)].filter((words) => words !== undefined);
  const sentApart = reasoning ? `<think>${reasoning}${unfinished && !first ? '' : '</think>'}` : '';
  return {
    visible: rewrite(text, asides, (aside, i) => (between(aside, i) ? '\n' : '')),
    inPlace: rewrite(text, asides, ({ span }) => ' '.repeat(span[1] - span[0])),
    tagged: sentApart + rewrite(text, asides, inTags),
    thought:
      said.length > 0
        ? said
            .map((words) => words.trim())
            .filter(Boolean)
            .join('\n\n')
        : null,
    unfinished,
    truncated: unfinished || generation.stop === 'length',
    excused,
    thoughtFirst: excused || Boolean(leads) || (reasoning !== undefined && !unfinished),
  };
}

/** For a text that comes with no generation, such as a line of a file or the content from a chat endpoint. */
export function splitThought(
  text: string,
  options?: ReadingOptions,
): Pick<Reply, 'thought' | 'visible' | 'unfinished'> {
  const { thought, visible, unfinished } = replyOf({ text, reading: readThoughts(text, options) });
  return { thought, visible, unfinished };
}
