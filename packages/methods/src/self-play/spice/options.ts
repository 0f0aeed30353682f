const LABELS = 'ABCDE';
const LINE_START = String.raw`^[ \t]*(?:[-*•] +)?(?:\*\*)?(?:Option )?`;
const IN_LINE = String.raw`(?<=\s)(?:\*\*)?`;
const label = (before: string, letters: string, marks: string, after = '') =>
  new RegExp(String.raw`${before}[([]?([${letters}])(?:\*\*)?[${marks}](?:\*\*)?${after}`, 'gm');

/** The surest first, since "(A)" also occurs in maths and "A." ends sentences. */
const PATTERNS = [
  label(LINE_START, 'A-E', ').:\\]'),
  label(IN_LINE, 'A-E', ')', '(?=\\s)'),
  label(LINE_START, 'a-e', ').:\\]', '(?=\\s)'),
  label(IN_LINE, 'A-E', ').:', '(?=\\s)'),
  label(IN_LINE, 'a-e', ')', '(?=\\s)'),
];

/** A note on which option is right must not reach the Reasoner. */
const KEY =
  /\s[([*]*(?:the )?(?:(?:correct|right) (?:answer|option|choice)|correct|answer|ans|key)\**(?::| is:?)[\s*]*(?:option )?\(?[A-D](?![\w']).*$/i;
const TICK = /\s*(?:[([](?:the )?(?:in)?correct(?: answer)?[)\]]|[✓✔✅]|(?:<-+|←) ?correct)\W*$/iu;

/** The labels A to D nearest to the first D that has them all before it, and an E if one follows. */
function labelsOf(text: string, pattern: RegExp): RegExpExecArray[] {
  const runs: RegExpExecArray[][] = [[]];
  for (const found of text.matchAll(pattern)) {
    const place = LABELS.indexOf(found[1]?.toUpperCase() ?? '');
    const before = runs[place];
    if (before && (runs.length <= 4 || place === 4)) runs[place + 1] = [...before, found];
  }
  return runs[5] ?? runs[4] ?? [];
}

function bareOption(option: string): string {
  const text = option.trim().replace(/[,;]$/, '').replace(TICK, '');
  // Bold may have opened before the label. `x**2` is no Markdown.
  return text.replace(/^\*\*(?=.*\*\*$)|\*\*$/g, '').trim();
}

/** Parts a question from the lettered options that follow it. There are none unless A to D are all there. */
export function splitOptions(written: string): { question: string; choices: string[] } {
  // Some models escape the new lines of a JSON string twice.
  const text = /\\n[-*( ]*[Bb][).:]/.test(written) ? written.replace(/\\n(?![a-z])|\\n(?=[a-d][).:])/g, '\n') : written;
  const labels = PATTERNS.map((pattern) => labelsOf(text, pattern)).find((run) => run.length > 0) ?? [];
  const choices = labels.map((found, i) => {
    const option = text.slice(found.index + found[0].length, labels[i + 1]?.index).trim();
    // The last option ends with its line, so that no note after it is taken in.
    return bareOption(labels[i + 1] ? option : (option.split('\n', 1)[0] ?? '').replace(KEY, ''));
  });
  return { question: text.slice(0, labels[0]?.index).trim(), choices };
}

/** Options that were given as a list, each on a line with its label. */
export function labelledLines(options: readonly string[]): string {
  const lines = options.join('\n');
  return splitOptions(lines).choices.length > 0
    ? lines
    : options.map((text, i) => `${LABELS[i] ?? 'E'}) ${text}`).join('\n');
}
