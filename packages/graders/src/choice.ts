import type { Grade, Task } from '@sparring/core';
import { findBoxes, withoutEmptyBoxes } from '@sparring/core';
import { lastStated, lastTagged, withoutMarkdown } from './extract/marked';
import { lastMatch, visibleReply } from './extract/reply';
import { clip, failure, fault, verdict } from './grades';
import { mathEquivalent } from './maths/grade';
import { coverMatch, exactMatch } from './text/metrics';

const letterAt = (index: number) => String.fromCharCode(65 + index);
const LEAD = /^(?:(?:the|clearly|therefore|probably|most likely|option|choice|letter|answer|选项)[\s:,]*)*/i;
/** A capital that is no word of a sentence, as the article "A" and the pronoun "I" are. */
const LETTER =
  /^(?:[([]([A-Za-z])[)\]]|([a-z])(?=[).:]?$|\))|([B-HJ-Z]|[AI](?! (?!(?:or|and|is|because|since|as)\b)[a-z]))(?![A-Za-z\d'’]|\.[A-Za-z]|-[a-z]))\)?/;
const JOINER =
  /^\s*(?:,?\s*(?:or|and|或|和)(?: (?:maybe|possibly|perhaps))?|[,/&、;]|\(or|(?= \(?[A-Z]\)?(?: \(?[A-Z]\)?)*\.?$))\s*(?:option |choice )?/i;
/** What comes just before a chosen letter, other than the announcements that every grader knows. */
const PICKED = new RegExp(
  [
    /\b(?:[Oo]ption|[Cc]hoice) is[:\s]*/,
    /\b(?:[Aa]ns(?:wer)?|ANS(?:WER)?|[Cc]orrect (?:[Oo]ption|[Cc]hoice))(?: is)?[ .:,-]{1,4}(?=\(?[A-Z]\b)/,
    /\b(?:choose|pick|select|go with|[Ii]t's|[Ii]t is|corresponds to|matches) (?=option|choice|\(?[A-Z]\b)/,
    /\b(?:Thus|Hence|Therefore|So),? (?=\(?[A-Z]\)?\.?$)/,
    /(?=(?<![\w(])\(?[A-Z]\)? (?:is|must be) (?:the )?(?:correct|right|best|true|answer)\b)/,
    /选择?(?=\s?[A-Z])/,
  ]
    .map((pattern) => pattern.source)
    .join('|'),
  'gm',
);

function plain(text: string): string {
  return withoutMarkdown(text.normalize('NFKC'))
    .replace(/\\(?:text[a-z]{0,6}|math(?:rm|bf)|boxed)\s?\{([^{}]*)\}/g, '$1')
    .replace(/\\[()[\] ,]|\$(?!\d)/g, ' ')
    .trim();
}

function optionsWithText(text: string, choices: readonly string[]): string[] {
  const those = (test: (choice: string) => boolean) => choices.flatMap((c, i) => (test(c) ? [letterAt(i)] : []));
  const bare = text.replace(/\.$/, '').trim();
  const tests = [
    (choice: string) => choice.trim() === bare,
    (choice: string) => mathEquivalent(choice, bare),
    (choice: string) => !/[\d=+^]/.test(choice) && exactMatch(choice, bare),
  ];
  for (const test of tests) {
    const found = those(test);
    if (found.length > 0) return found;
  }
  return [];
}

/** The options that a short answer names by letter. More than one is a hedge. */
function leadingLetters(answer: string, count: number): string[] {
  const letters = new Set<string>();
  let rest = plain(answer).replace(LEAD, '');
  for (let match = LETTER.exec(rest); match; match = LETTER.exec(rest)) {
    const letter = (match[1] ?? match[2] ?? match[3] ?? '').toUpperCase();
    if (letter.charCodeAt(0) - 65 >= count) break;
    rest = rest.slice(match[0].length);
    if (/^ is (?:not|wrong|incorrect|false)\b/.test(rest)) break;
    letters.add(letter);
    const joiner = JOINER.exec(rest);
    if (!joiner) {
      // "B) 12 or C) 15": a rival may follow the option's text.
      const rival = /\bor (?:\(([A-Z])\)|([A-Z])[).:] )/.exec(rest);
      if (rival) letters.add(rival[1] ?? rival[2] ?? '');
      break;
    }
    rest = rest.slice(joiner[0].length);
  }
  return [...letters];
}

function named(answer: string, choices: readonly string[]): string[] {
  const short = clip(answer, 1000);
  const letters = leadingLetters(short, choices.length || 26);
  if (letters.length === 1 && plain(short).length <= 4) return letters;
  // An option's own text wins over a letter that it happens to start with, as "B cells" does.
  const byText = optionsWithText(short, choices);
  return byText.length > 0 ? byText.slice(0, 1) : letters;
}

function chosen(reply: string, choices: readonly string[]): string[] {
  const text = lastTagged(reply)?.content ?? reply;
  const boxes = findBoxes(text);
  const last = boxes.at(-1);
  const stated = lastStated(text);
  const statedLetters = stated ? named(stated.rest.split('\n', 1)[0] ?? '', choices) : [];
  if (statedLetters.length > 0 && (!last || (stated?.start ?? 0) > last.end)) return statedLetters;
  if (last) {
    const before = boxes.at(-2);
    const paired = before && /^[\s$,]*(?:or|and)?[\s$]*$/.test(text.slice(before.end, last.start).slice(0, 40));
    const letters = [...new Set((paired ? [before, last] : [last]).flatMap((box) => named(box.content, choices)))];
    return letters.length > 0 ? letters : statedLetters;
  }
  const tail = withoutMarkdown(text.slice(-2000));
  const picked = lastMatch(tail, PICKED);
  const pickedLetters = picked
    ? named(tail.slice(picked.index + picked[0].length).split('\n', 1)[0] ?? '', choices)
    : [];
  if (pickedLetters.length > 0) return pickedLetters;

  const lines = text.split('\n').filter((line) => line.trim());
  const labelled = lines.slice(-200).filter((line) => /^\W{0,4}[A-Z](?:[).:]|\W*$)/.test(line));
  // A reply that goes through the options line by line has chosen none of them.
  if (labelled.length > 1) return [];
  const letters = named(labelled[0] ?? lines.at(-1) ?? '', choices);
  if (letters.length > 0) return letters;
  const sentence = (stated?.rest ?? lines.at(-1) ?? '').slice(-1000);
  if (/\b(?:not|neither|nor)\b|n't/i.test(sentence)) return [];
  const bracketed = [...sentence.matchAll(/\(([A-Z])\)|\b[Oo]ption ([A-Z])\b/g)].map((m) => m[1] ?? m[2] ?? '');
  if (bracketed.length > 0) return [...new Set(bracketed)];
  return choices.flatMap((choice, i) => (coverMatch(choice, sentence) ? [letterAt(i)] : []));
}

/** Accepts the option's letter or its text. Naming several options is wrong. */
export function gradeChoice(task: Pick<Task, 'answers' | 'choices'>, response: string): Grade {
  const choices = task.choices ?? [];
  const golds = task.answers.flatMap((answer) => named(answer, choices));
  if (golds.length === 0) return failure('grader_failed', "The task's answer is not one of its options.");
  const letters = chosen(withoutEmptyBoxes(visibleReply(response)), choices);
  const [letter] = letters;
  if (!letter) return fault('unparseable', 'The response names no option.');
  const extracted = letters.join(', ');
  const normalized = { gold: golds.join(' | '), response: extracted };
  if (letters.length > 1)
    return verdict(false, extracted, { normalized, reason: 'The response names several options.' });
  // Some datasets list the same text under two letters.
  const textOf = (option: string) => choices[option.charCodeAt(0) - 65] ?? option;
  return verdict(
    golds.some((gold) => textOf(gold) === textOf(letter)),
    extracted,
    { normalized },
  );
}
