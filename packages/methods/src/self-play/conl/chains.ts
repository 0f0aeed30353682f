import { range } from '@sparring/core';

export type Sign = '>' | '<' | '=';
export type Relation = [left: number, sign: Sign, right: number];

const SIGNS: [RegExp, Sign][] = [
  [
    /&gt;|\\(?:gt|gg|geq?|succ(?:eq)?)\b|[≥≫≻＞]|\b(?:is |are )?(?:\w+ly |much )?(?:better|stronger) than\b|\bbeats\b/g,
    '>',
  ],
  [/&lt;|\\(?:lt|ll|leq?|prec(?:eq)?)\b|[≤≪≺＜]|\b(?:is |are )?(?:\w+ly |much )?(?:worse|weaker) than\b/g, '<'],
  [
    /\\(?:approx|sim|equiv)\b|[≈~≡＝]|\b(?:is |are )?(?:(?:equal|equivalent) to|tie[sd] with|as good as)\b|\bequals\b/g,
    '=',
  ],
];
/** Twice the most agents. A chain that runs on must not cost the cube of its length. */
const MOST_LINKS = 64;
const EQUAL = '(?:are)?(?:all|both)?(?:equal(?:ly(?:good|correct|sound))?|equivalent|tied)(?:[.(:]|$)';
const GROUP = String.raw`(?:\[@\d+(?:[,=]@\d+)*\]|@\d+(?:,@\d+)*)`;
const CHAIN = new RegExp(`${GROUP}(?:[<>=]${GROUP})+`, 'g');

/** A line without its decoration, in which an agent is `@1`, a group `@1,@2` or `[@1,@2]`, and a sign one character. */
function plain(line: string): string {
  const signed = SIGNS.reduce((text, [pattern, sign]) => text.replace(pattern, sign), line.toLowerCase());
  return signed
    .replace(/\\(?:text|math)[a-z]*\{([^{}]*)\}/g, '$1')
    .replace(/\\[()[\],; ]|[*_`$"@#]/g, ' ')
    .replace(/\bagents +\d+(?:(?: *, *(?:and +)?| +and +| *& *)\d+)*/g, (list) =>
      (list.match(/\d+/g) ?? []).map((agent) => `@${agent}`).join(),
    )
    .replace(/\bagent *\{?(\d+)(?:['’]s?(?: revised| initial)?(?: solution| answer)?)?/g, '@$1')
    .replace(/\\?[({]/g, '[')
    .replace(/\\?[)}]/g, ']')
    .replace(/\[(?! *@)[^[\]]*\]/g, ' ')
    .replace(/(?<=\d) *(?:,? *and\b|[,&/]) *(?=@)/g, ',')
    .replace(/\s+/g, ' ')
    .replace(/ ?([<>=[\]]) ?/g, '$1')
    .replace(/>[>=]+|<[<=]+|=+(?!>)/g, (signs) => signs.charAt(0))
    .trim();
}

/** Every pair that a chain orders, neighbours or not. "0 > 1 < 2" says nothing of 0 and 2. */
function relationsOf(chain: string): Relation[] {
  const signs = chain.match(/[<>=]/g) ?? [];
  const groups = chain.split(/[<>=]/, MOST_LINKS).map((group) => [...new Set(group.match(/\d+/g))].map(Number));
  return groups.flatMap((lefts, from) =>
    groups.slice(from + 1).flatMap((rights, skipped) => {
      const [sign = '=', other] = new Set(signs.slice(from, from + skipped + 1).filter((each) => each !== '='));
      return other ? [] : lefts.flatMap((left) => rights.map((right): Relation => [left, sign as Sign, right]));
    }),
  );
}

function chainsIn(line: string, agents: number): string[] {
  const packed = line.replace(/^(?:[-•]|\d+[.\]]) ?/, '').replaceAll(' ', '');
  if (/^\d+(?:[<>=]\d+)+\.?$/.test(packed)) return [packed];
  if (new RegExp(`^all(?:the|four|\\d+)?(?:agents|solutions)?${EQUAL}`).test(packed)) return [range(agents).join('=')];
  const [, equals] = new RegExp(`^(@\\d+(?:,@\\d+)+)${EQUAL}`).exec(packed) ?? [];
  if (equals) return [equals.replaceAll(',', '=')];
  const parted = line
    // "0 > 1, 2 > 3" is two comparisons, and in "0 > 1, 2 is wrong too" a sentence begins.
    .replace(/([<>=]@\d+(?:,@\d+)*),(?=@\d+[<>=])/g, '$1;')
    .replace(/,(?=@\d+ (?!because|since|as\b)[a-z])/g, ';');
  return parted.match(CHAIN) ?? [];
}

/** A numbered list of names, from the best down, each perhaps with a remark. Equal numbers are a tie. */
function listedChain(lines: readonly string[]): string {
  const places = lines.flatMap((line) => {
    const [, place, names] =
      /^(\d+)(?:st|nd|rd|th)?[.:\]] ?(@\d+(?:[,=]@\d+)*)(?:\.?$| ?[-–—:] ?(?!@))/.exec(line) ?? [];
    return names ? [{ place, names }] : [];
  });
  return places.map(({ place, names }, i) => (i ? (place === places[i - 1]?.place ? '=' : '>') : '') + names).join('');
}

/** What a ranking says of each pair, in the order written. Separate lines are never joined into a longer chain. */
export function readRelations(ranking: string, agents: number): Relation[] {
  const lines = ranking.split('\n').map(plain);
  const chains = lines.flatMap((line) => chainsIn(line, agents));
  const ordered = chains.some((chain) => /[<>]/.test(chain));
  return (ordered ? chains : [listedChain(lines), ...chains]).flatMap(relationsOf);
}
