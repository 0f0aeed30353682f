export interface BoxedText {
  content: string;
  start: number;
  end: number;
}

const BOX = /\\(?:boxed|fbox|framebox)(?![a-zA-Z])\s{0,8}/y;
const UNBRACED = /-?\d+(?:\.\d+)?|[a-zA-Z](?![a-zA-Z])/y;
/** What a box holds when a reply only restates its format, as in "I have put it in \boxed{...}". */
const FILLER = String.raw`\.{2,6}|[…⋯?]|\\[lc]?dots|\\cdot|\\q?quad|\\[ ,;]|<?(?:(?:your|the|my)[ _])?(?:final[ _])?answer(?:[ _]here)?>?`;
const PLACEHOLDER = String.raw` {0,4}(?:${FILLER}|\\text\{(?:${FILLER})\}|\\phantom\{\w{0,9}\})? {0,4}`;
const HOLDS_NOTHING = new RegExp(`^${PLACEHOLDER}$`, 'i');
const EMPTY_BOX = new RegExp(String.raw`([$\x60]?)\\boxed\{${PLACEHOLDER}\}\1`, 'gi');

/** The text without the boxes that `findBoxes` passes over, for a reader that goes on to look at its prose. */
export const withoutEmptyBoxes = (text: string) => text.replace(EMPTY_BOX, '');

/** Every closed, outermost box that holds an answer, in one pass. One that is never closed does not hide the later ones. */
export function findBoxes(text: string): BoxedText[] {
  const first = text.search(/\\(?:boxed|fbox|framebox)/);
  if (first < 0) return [];
  const boxes: BoxedText[] = [];
  const open: ({ start: number; from: number } | null)[] = [];
  for (let at = first; at < text.length; at++) {
    const char = text[at];
    if (char === '{') open.push(null);
    else if (char === '}') {
      const box = open.pop();
      if (!box) continue;
      while ((boxes.at(-1)?.start ?? -1) > box.start) boxes.pop();
      boxes.push({ content: text.slice(box.from, at).trim(), start: box.start, end: at + 1 });
    } else if (char === '\\') {
      BOX.lastIndex = at;
      if (!BOX.test(text)) at++;
      else if (text[BOX.lastIndex] === '{') {
        open.push({ start: at, from: BOX.lastIndex + 1 });
        at = BOX.lastIndex;
      } else {
        UNBRACED.lastIndex = BOX.lastIndex;
        const bare = UNBRACED.exec(text);
        if (bare) boxes.push({ content: bare[0], start: at, end: UNBRACED.lastIndex });
      }
    }
  }
  return boxes.filter((box) => !HOLDS_NOTHING.test(box.content));
}

/** The content of the last `\boxed{}` that is closed and holds an answer. */
export function lastBoxed(text: string): string | null {
  return findBoxes(text).at(-1)?.content ?? null;
}
