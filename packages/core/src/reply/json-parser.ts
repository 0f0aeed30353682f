import { unescapeString } from './json-string';

const GAP = String.raw`(?:\s|//[^\n]*\n|#[^\n]*\n|/\*[^*]*\*/)*`;
const KEY = String.raw`(?:"(?:[^"\\\n]|\\.){0,300}"|'[^'\n]{1,100}'|“[^”\n]{1,100}”|[A-Za-z_]\w{0,60}(?=\s*:\s*["'[{\dtfTF-]))\s*:`;
const sticky = (source: string) => new RegExp(source, 'y');

const SPACE = sticky(GAP);
const BARE_KEY = sticky(String.raw`[A-Za-z_]\w*`);
const BARE_VALUE = sticky(String.raw`-?\d{1,3}(?:,\d{3})+(?:\.\d+)?(?=\s*(?:}|,\s*"))|(?:(?! //| #)[^,{}[\]"\n])+`);
const BARE_ITEM = sticky(String.raw`(?:(?! //| #)[^,{}[\]"\n])+`);
/** A quotation mark ends a string only where what follows can follow a string. Any other is part of its text. */
const AFTER = {
  key: sticky(String.raw`\s*:`),
  member: sticky(String.raw`${GAP}(?:}|,${GAP}(?:}|${KEY}|\.{3}))|[ \t]*\r?\n\s*${KEY}`),
  item: sticky(String.raw`${GAP}(?:]|,${GAP}(?:[\]"'“[{\d-]|(?:true|false|null|True|False|None)\b))`),
};
const QUOTES: Record<string, string> = { '"': '"', "'": "'", '“': '”' };
const WORDS: Record<string, unknown> = { true: true, false: false, null: null, True: true, False: false, None: null };
const MAX_DEPTH = 100;

type Place = keyof typeof AFTER;
const MALFORMED = Symbol('malformed');

/** JSON as models write it: with comments, Python's words and quotes, stray commas, bare fractions and inner quotes. */
class Parser {
  constructor(
    private readonly text: string,
    public at: number,
  ) {}

  value(place: Place, depth: number): unknown {
    const char = this.peek();
    if (depth > MAX_DEPTH) throw MALFORMED;
    if (char === '{') return Object.fromEntries(this.list('}', () => this.member(depth + 1)));
    if (char === '[') return this.list(']', () => this.value('item', depth + 1));
    if (char in QUOTES) return this.string(place);
    const word = this.take(place === 'member' ? BARE_VALUE : BARE_ITEM).trim();
    if (Object.hasOwn(WORDS, word)) return WORDS[word];
    if (/^[+-]?(?:\d[\d,]*(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(word)) return Number(word.replaceAll(',', ''));
    // A quantity, a formula or an option's letter may have lost its quotes. Other words are a placeholder or prose.
    if (!/[\d\\]|^[A-Z]$/.test(word)) throw MALFORMED;
    return word;
  }

  private member(depth: number): [string, unknown] {
    const key = this.peek() in QUOTES ? this.string('key') : this.take(BARE_KEY);
    this.take(AFTER.key);
    return [key, this.value('member', depth)];
  }

  private list<T>(end: string, read: () => T): T[] {
    const items: T[] = [];
    this.at++;
    while (this.peek() !== end) {
      items.push(read());
      if (this.peek() === ',') this.at++;
    }
    this.at++;
    return items;
  }

  private string(place: Place): string {
    const { text } = this;
    const quote = QUOTES[text[this.at] ?? ''];
    for (let at = this.at + 1; at < text.length; at++) {
      if (text[at] === '\\') at++;
      else if (text[at] === quote) {
        AFTER[place].lastIndex = at + 1;
        if (AFTER[place].test(text)) {
          const literal = text.slice(this.at + 1, at);
          this.at = at + 1;
          return unescapeString(literal);
        }
        // A string that runs into the next member has lost its end, and must not swallow that member.
        if (place === 'key' || /^"\s*:/.test(text.slice(at, at + 4))) break;
      }
    }
    throw MALFORMED;
  }

  private peek(): string {
    SPACE.lastIndex = this.at;
    SPACE.test(this.text);
    this.at = SPACE.lastIndex;
    const char = this.text[this.at];
    if (char === undefined) throw MALFORMED;
    return char;
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const [found] = pattern.exec(this.text) ?? [];
    if (!found) throw MALFORMED;
    this.at += found.length;
    return found;
  }
}

/** The object or list that begins at `start`, and where it ends. Null if it is cut off or beyond repair. */
export function parseJsonAt(text: string, start: number): { value: unknown; end: number } | null {
  const parser = new Parser(text, start);
  try {
    return { value: parser.value('member', 0), end: parser.at };
  } catch (error) {
    if (error === MALFORMED) return null;
    throw error;
  }
}
