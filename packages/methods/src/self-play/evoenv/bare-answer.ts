/** What models put around an answer, each with the character by which a reference shows that it is part of one. */
const WRAPPERS: [pattern: RegExp, sign: string][] = [
  [/^\\(?:boxed|text[a-z]*|math[a-z]*)\s*\{((?:[^{}]|\{[^{}]*\})+)\}$/, '\\'],
  [/^\\[([](.+)\\[)\]]$/s, '\\'],
  [/^\*{1,2}([^*]+)\*{1,2}$/, '*'],
  [/^\${1,2}([^$]+)\${1,2}$/, '$'],
  [/^(?:```\w*\n|`)([^`]+)`+$/, '`'],
  [/^"([^"]+)"$/, '"'],
  [/^'([^']+)'$/, "'"],
  [/^\[([^[\]]+)\]$/, '['],
  [/^\(([^()]+)\)$/, '('],
  [/^\\?\{([^{}]+?)\\?\}$/, '{'],
];

function unwrapped(answer: string, reference: string): string {
  const sentence = reference.endsWith('.') ? answer : answer.replace(/(?<=[^.])\.$/, '');
  const inside = WRAPPERS.map(([pattern, sign]) => !reference.includes(sign) && pattern.exec(sentence)?.[1]?.trim());
  const inner = inside.find(Boolean);
  return inner ? unwrapped(inner, reference) : sentence;
}

/** An answer without Markdown, LaTeX or a list's punctuation. The reference decides only which marks are decoration. */
export function bareAnswer(answer: string, reference: string): string {
  const bare = unwrapped(answer.trim(), reference);
  if (!/^-?[\d.]+(?: -?[\d.]+)*$/.test(reference)) return bare;
  const numbers = bare.replaceAll('−', '-').replaceAll('{,}', ',');
  if (!reference.includes(' ') && /^-?\d{1,3}(?:,\d{3})+$/.test(numbers)) return numbers.replaceAll(',', '');
  return numbers.replace(/(?:\\[,; ]|[,\s])+/g, ' ').trim() || bare;
}
