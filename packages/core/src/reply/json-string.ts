/** LaTeX commands that begin like the escapes of a new line, a tab or a return. */
const COMMAND =
  /^(?:t(?:imes|ext[a-z]*|heta|frac|binom|anh?|op?|riangle[a-z]*|au|ilde|herefore|hinspace|ag|t)|r(?:ight[a-z]*|ho|floor|ceil|angle|m|Vert|vert|brace|brack|times)|n(?:abla|eg|ot|otin|mid|leq?|geq?|exists|parallel|subseteq|cong|sim|ewline|onumber|atural|rightarrow))(?![a-zA-Z])/;
/** These are also a new line followed by a short name, as in code, so they count only among mathematics. */
const DOUBTFUL = /^n(?:u|e|i|eq)(?![a-zA-Z])/;
/** A line of code that begins with a name such as `mid`, which no relation of LaTeX is followed like. */
const VARIABLE = /^(?:n(?:mid|sim|[lg]e|eg)|t[to])(?:_[a-z]{2}|\d? ?[-+*]?= |\.[a-z]{2})/;
const ESCAPES: Record<string, string> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  '"': '"',
  '\\': '\\',
  '/': '/',
  "'": "'",
};

/** Whether the place is between `$` and `$`, or `\(` and `\)`, on one line. */
function inMaths(literal: string, at: number): boolean {
  const before =
    literal
      .slice(Math.max(0, at - 200), at)
      .split(/\\n(?![a-z])|\n/)
      .at(-1) ?? '';
  if (before.lastIndexOf('\\(') > before.lastIndexOf('\\)')) return true;
  return (
    before.split('$').length % 2 === 0 && literal.slice(at, at + 200).includes('$') && !/\$\d[^$]*[.?!]$/.test(before)
  );
}

function isCommand(literal: string, at: number): boolean {
  const rest = literal.slice(at + 1, at + 24);
  if (VARIABLE.test(rest)) return inMaths(literal, at);
  if (/^[bf][a-zA-Z]/.test(rest) || COMMAND.test(rest)) return true;
  if (/^neq? (?![ =])/.test(rest) && literal[at - 1] === ' ') return true;
  return (DOUBTFUL.test(rest) || /^[tr][a-z]{2}/.test(rest)) && inMaths(literal, at);
}

/** The text of a JSON string whose writer may have left LaTeX's backslashes single: `\frac` is no form feed. */
export function unescapeString(literal: string): string {
  return literal.replace(/\\(u[0-9a-fA-F]{4}|[\s\S])/g, (sequence, char: string, at: number) => {
    if (char.length > 1) return String.fromCharCode(Number.parseInt(char.slice(1), 16));
    return isCommand(literal, at) ? sequence : (ESCAPES[char] ?? sequence);
  });
}
