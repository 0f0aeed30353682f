import type { Span } from './span';

export interface Tag {
  /** As it was asked for, however the model spelt it. */
  tag: string;
  /** Trimmed. */
  content: string;
  /** What follows the name in the opening tag, such as `id="3"`. */
  attributes: string;
  /** Of the pair, tags included. */
  span: Span;
  /** Of what stands between the tags. */
  inner: Span;
  closed: boolean;
  /** Both tags are there, and are spelt to the letter. For a paper that pays for strict format. */
  strict: boolean;
}

export interface TagOptions {
  /** Also read a tag that is never closed. It runs to the next of these tags, or to the end. */
  unclosed?: boolean;
}

const bare = (name: string) => name.toLowerCase().replace(/[\\_ -]/g, '');

/** What stands between tags that a sentence only names, as in "I will put it between <answer> and </answer>". */
const PLACEHOLDER =
  /^(?:[`'"* ]*(?:\.{3}|…)?[`'"* ]*|[`'"* ]+(?:and|to|or)(?: (?:the )?(?:a )?(?:closing|end))?[`'"* ]+| ?(?:your|the|an?|its|my) (?:final |search )?(?:answer|query|question|solution|quotation)(?: here)? ?| ?query ?)$/i;
const IN_A_SENTENCE = /[\p{L},][:*]{0,2} [`'"*(]{0,2}$/u;

const PAIR_BEFORE = /<([\w-]+)>([^<>]*)<\/\1> ?$/;
const MOST_NAMED_PAIRS = 4;

/** A restated format may name several pairs in a row. */
function isNamed(text: string, start: number, inner: string, place = 1): boolean {
  if (inner.length >= 60 || !(PLACEHOLDER.test(inner) || inner === 'a few words')) return false;
  const before = text.slice(Math.max(0, start - 120), start);
  if (IN_A_SENTENCE.test(before.slice(-8))) return true;
  const pair = place < MOST_NAMED_PAIRS && PAIR_BEFORE.exec(before);
  return pair ? isNamed(text, start - pair[0].length, pair[2] ?? '', place + 1) : false;
}

interface Mark {
  tag: string;
  closing: boolean;
  attributes: string;
  start: number;
  end: number;
  strict: boolean;
}

function marksOf(text: string, tags: readonly string[]): Mark[] {
  const names = tags.map((tag) => tag.replace(/[_ -]/g, '\\\\?[_ -]?')).join('|');
  const pattern = new RegExp(`< ?(/?) ?(${names})((?:\\s+[\\w-]+\\s?=[^<>]{0,300}|=[^<>]{0,100})?) ?>`, 'gi');
  const marks = [...text.matchAll(pattern)].map(({ 0: found, 1: slash, 2: name = '', 3: attributes = '', index }) => {
    const tag = tags.find((each) => bare(each) === bare(name)) ?? name;
    const strict = found === `<${slash}${tag}>`;
    return {
      tag,
      closing: slash === '/',
      attributes: attributes.trim(),
      start: index,
      end: index + found.length,
      strict,
    };
  });
  const namedPair = (a?: Mark, b?: Mark) =>
    a && b && a.tag === b.tag && !a.closing && b.closing && isNamed(text, a.start, text.slice(a.end, b.start));
  return marks.filter((mark, i) => !namedPair(mark, marks[i + 1]) && !namedPair(marks[i - 1], mark));
}

/**
 * Every pair of these tags, in order, in any case and spacing. Whatever stands inside one pair is its content. Of a tag
 * that is opened twice the later opening counts, and a pair that a sentence only names is passed over.
 */
export function findTags(text: string, tags: readonly string[], { unclosed }: TagOptions = {}): Tag[] {
  const marks = marksOf(text, tags);
  const nextOfKind = new Map<Mark, number>();
  const following = new Map<string, number>();
  for (let i = marks.length - 1; i >= 0; i--) {
    const mark = marks[i] as Mark;
    nextOfKind.set(mark, following.get(mark.tag) ?? -1);
    following.set(mark.tag, i);
  }
  const found: Tag[] = [];
  for (let i = 0; i < marks.length; i++) {
    const open = marks[i] as Mark;
    const partner = nextOfKind.get(open) ?? -1;
    const close = marks[partner]?.closing ? marks[partner] : undefined;
    if (open.closing) continue;
    const inner: Span = [open.end, (close ?? marks[i + 1])?.start ?? text.length];
    const content = text.slice(...inner).trim();
    const named = /^[`'"*]* ?tags?\b|^[`'"]/.test(content) && IN_A_SENTENCE.test(text.slice(0, open.start).slice(-8));
    if (!close && (!unclosed || named || !content)) continue;
    const { tag, attributes, start } = open;
    const strict = open.strict && Boolean(close?.strict);
    found.push({
      tag,
      content,
      attributes,
      span: [start, close?.end ?? inner[1]],
      inner,
      closed: Boolean(close),
      strict,
    });
    if (close) i = partner;
  }
  return found;
}

/** The last, since a model that corrects itself means the later one. A closed one goes before one left open. */
export function meantTag<T extends Pick<Tag, 'closed'>>(found: readonly T[]): T | undefined {
  return found.findLast(({ closed }) => closed) ?? found.at(-1);
}

export function lastTag(text: string, tag: string, options?: TagOptions): Tag | undefined {
  return meantTag(findTags(text, [tag], options));
}

/** What stands before, between and after the tags that were found in a text. */
export function textAround(text: string, found: readonly Tag[]): string[] {
  return [0, ...found.map(({ span }) => span[1])].map((from, i) => text.slice(from, found[i]?.span[0]));
}

/** Whether the text ends with a pair of tags that its sentence only names. Such a closing tag must not stop a turn. */
export function endsWithNamedTag(text: string): boolean {
  const tail = text.slice(-200);
  const pair = /<([\w-]+)>([^<>]*)<\/\1>$/.exec(tail);
  return pair !== null && isNamed(tail, pair.index, pair[2] ?? '');
}
