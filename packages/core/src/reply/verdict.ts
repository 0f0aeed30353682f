import { findBoxes } from './boxes';
import { findTags, meantTag, type Tag } from './tags';

export interface Verdict<Value> {
  value: Value;
  /** Where the statement of it begins. What stands before is the judge's reasoning. */
  at: number;
}

interface Statement {
  text: string;
  at: number;
}

/** Takes off Markdown, LaTeX's wrappers, brackets and quotation marks, and writes every dash as a minus. */
function undecorated(text: string): string {
  return text
    .replace(/\\(?:boxed|fbox|text[a-z]*|math[a-z]*|operatorname)\b|\\[()[\],; !]|\\(?=_)/g, ' ')
    .replace(/[*`$#{}[\]<>"“”]|(?<![\p{L}\p{N}])_+|_+(?![\p{L}\p{N}])/gu, ' ')
    .replace(/[−‐‑–—]/g, '-')
    .replace(/\s+/g, ' ')
    .trim();
}

const DOUBT = /\b(?:not|cannot|never|nothing|none|neither|whether|if|unless|would|could|might|doubt)\b|n['’]t\b/i;

/** Whether the clause that the text ends in denies or only supposes what comes next, as "I do not think it is" does. */
function endsInDoubt(text: string): boolean {
  const clauses = text.slice(-200).split(/[.,;:!?\n–—]| - |\b(?:so|thus|therefore|hence|and|but)\b/i);
  return DOUBT.test(clauses.at(-1) ?? '');
}

/** What follows each label: "Score: 4", "**Final score:** 4", "the score is 4", or a heading with the next line. */
function labelled(text: string, labels: readonly string[]): (Statement & { leads: boolean })[] {
  const names = labels.map((label) => label.replace(/[_ ]/g, '[_ ]')).join('|');
  const label = `(?:(?:final|overall|my)[ _])?(?:${names})(?: ?\\([^()\\n]{0,30}\\))?`;
  const pattern = new RegExp(
    `(?:(^[ \\t#>*_"-]{0,12}(?:\\d\\. [*_]{0,2})?)${label}[*_" \\t]{0,4}(?:[:：=]|$)|\\b${label}[*_" \\t]{0,4}(?:[:：=]|(?<= )is\\b:?))(?=[*_ \\t]{0,4}\\s{0,8}(?:(?:\\$\\$|\\\\\\[)\\s{0,8})?([^\\n]{0,500}))`,
    'gim',
  );
  return [...text.matchAll(pattern)]
    .filter((match) => !(/ is$/i.test(match[0]) && endsInDoubt(text.slice(0, match.index))))
    .map((match) => ({ text: match[2] ?? '', at: match.index, leads: match[1] !== undefined }));
}

/** Tags joined by "or" restate the format, and choose nothing. */
export function withoutOffers(reply: string, tags: Tag[]): Tag[] {
  const joined = (a?: Tag, b?: Tag) => a && b && /^[`*, ]*or[`* ]*$/.test(reply.slice(a.span[1], b.span[0]));
  return tags.filter((tag, i) => !joined(tags[i - 1], tag) && !joined(tag, tags[i + 1]));
}

/** A box that opens a statement is all of it, whatever runs on, unless a rival follows. */
function openingBox(text: string): string {
  const [box] = findBoxes(text);
  if (!box || /[\p{L}\p{N}]/u.test(text.slice(0, box.start))) return '';
  return /^\W*(?:or\b|[/|])/.test(text.slice(box.end)) ? '' : box.content;
}

/**
 * Looks where a judge may state its verdict, the surest place first: a tag, a label, a box, and then the bare reply.
 * An unreadable tag or labelled line settles it, so that no word of the reasoning is taken for the verdict.
 */
function statedVerdict<Value>(
  reply: string,
  labels: readonly string[],
  read: (statement: string) => Value | undefined,
  bare: (reply: string) => Verdict<Value> | undefined,
): Verdict<Value> | null {
  const verdictOf = ({ text, at }: Statement) => {
    const value = read(undecorated(text)) ?? read(undecorated(openingBox(text)));
    return value === undefined ? undefined : { value, at };
  };
  const tags = labels.length > 0 ? withoutOffers(reply, findTags(reply, labels, { unclosed: true })) : [];
  const tag = meantTag(tags);
  const said = labels.length > 0 ? labelled(reply, labels) : [];
  const leading = said.findLast(({ leads }) => leads);
  // A judge may quote a tag that the graded text planted, and give its own verdict on a labelled line.
  const quoted = tag && leading && /[\p{L}:] [`'"“]$/u.test(reply.slice(0, tag.span[0]).slice(-3));
  if (tag && !quoted) return verdictOf({ text: tag.content, at: tag.span[0] }) ?? null;
  const boxes = findBoxes(reply).map(({ content, start }) => ({ text: content, at: start }));
  const lastOf = (statements: Statement[]) => statements.map(verdictOf).findLast(Boolean);
  // A correction need not begin a line: "Wait, no. Final verdict: B".
  const corrections = said.filter(
    ({ at }) => at > (leading?.at ?? 0) && /^final[^:\n]{1,20}:/i.test(reply.slice(at, at + 30)),
  );
  if (leading)
    return lastOf(corrections) ?? verdictOf(leading) ?? lastOf(boxes.filter(({ at }) => at > leading.at)) ?? null;
  return lastOf(said) ?? lastOf(boxes) ?? bare(reply) ?? null;
}

function linesOf(text: string): Statement[] {
  return [...text.matchAll(/^.*\S.*$/gm)].map((match) => ({ text: undecorated(match[0]), at: match.index }));
}

export interface VerdictForm<Value> {
  /** Names of the tag or label that announces it, such as `verdict`. */
  labels: readonly string[];
  /** What each word or phrase means. Case is ignored, except for single letters. */
  words: Readonly<Record<string, Value>>;
}

/**
 * The verdict of a visible reply, as one of a few words. "Not valid" is the other value where there are two. Null
 * where the reply states none, or offers both.
 */
export function readVerdict<Value>(reply: string, { labels, words }: VerdictForm<Value>): Verdict<Value> | null {
  const plain = (word: string) => (word.length > 1 ? word.toLowerCase().replace(/[ _-]/g, '') : word);
  const meanings = new Map(Object.entries(words).map(([word, value]) => [plain(word), value]));
  const values = [...new Set(meanings.values())];
  const options = Object.keys(words)
    .sort((a, b) => b.length - a.length)
    .map((word) => word.replace(/[ _]/g, '[ _-]?'));
  const word = `(not |n't )?(${options.join('|')})(?![\\p{L}\\p{N}])`;
  const matching = (source: string) => (text: string) => {
    const [, negated, found = ''] = new RegExp(source, 'iu').exec(text) ?? [];
    const value = meanings.get(plain(found));
    if (!negated || value === undefined) return value;
    return values.length === 2 ? values.find((other) => other !== value) : undefined;
  };
  const offersBoth = (text: string) => new RegExp(`(?:^|\\W)${word} ?(?:or|/|\\|) ?${word}`, 'iu').test(text);
  const opens = matching(
    `^[^\\p{L}\\p{N}]*${word}(?!(?<=\\p{L}{2}) ?[:=] ?(?:no|false)\\W*$)(?=$| ?[^\\p{L}\\p{N} ?']| (?:because|since|as)\\b)`,
  );
  const endsIn = matching(`(?:\\b(?:so|thus|therefore|hence|is|are|be),?|[:.,])(?: |(?=n't))\\(?${word}[ .!)]*$`);
  const concludes = (text: string) => {
    const lead = new RegExp(`\\b(?:is|are|be)(?: |(?=n't))\\(?${word}[ .!)]*$`, 'iu').exec(text);
    return lead && endsInDoubt(text.slice(0, lead.index)) ? undefined : endsIn(text);
  };
  const alone = matching(`^[^\\p{L}\\p{N}]*${word}[^\\p{L}\\p{N}?]*$`);
  const read = (text: string) => (offersBoth(text) ? undefined : (opens(text) ?? concludes(text)));
  return statedVerdict(reply, labels, read, (text) => {
    const lines = linesOf(text).filter((line) => !offersBoth(line.text));
    const verdictOf = (line: Statement | undefined, find: (text: string) => Value | undefined) => {
      const value = line && find(line.text);
      return line && value !== undefined ? { value, at: line.at } : undefined;
    };
    const [first, last] = [lines[0], lines.at(-1)];
    const closing = verdictOf(last, concludes);
    const ends = verdictOf(last, opens) ?? verdictOf(first, opens);
    const own = lines.map((line) => verdictOf(line, alone)).findLast(Boolean);
    const found = own ?? ends ?? (closing && { ...closing, at: text.trimEnd().search(/\S+$/) });
    const sumsUp =
      closing && found && closing.at > found.at && /\b(?:so|thus|therefore|hence|overall)\b/i.test(last?.text ?? '');
    return sumsUp && closing.value !== found.value ? undefined : found;
  });
}

/** The score of a visible reply, which must be one of `allowed`. "1.0", "**+1**" and "3/4" are read. */
export function readScore(
  reply: string,
  labels: readonly string[],
  allowed: readonly number[],
): Verdict<number> | null {
  const read = (text: string) => {
    const [, sign = '', digits] =
      /^\(? ?([+-]?) ?(\d+(?:\.\d+)?)(?![\d\p{L}]|[.,]\d| ?(?:-|to|or|,) ?[+-]?\d)/u.exec(text) ?? [];
    const scale = /^[^\p{L}/]*(?:\/|out of) ?(\d+)/u.exec(text)?.[1];
    if (scale !== undefined && Number(scale) !== Math.max(...allowed)) return undefined;
    return allowed.find((score) => score === Number(sign + digits));
  };
  return statedVerdict(reply, labels, read, (text) => {
    const last = linesOf(text).at(-1);
    const value = last && /^[+-]?[\d./ ]+$/.test(last.text) ? read(last.text) : undefined;
    return last && value !== undefined ? { value, at: last.at } : undefined;
  });
}
