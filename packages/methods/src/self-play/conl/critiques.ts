import { findTags, type Readable, range, replyOf, type Span } from '@sparring/core';
import { forPeers } from './parse';
import { anyMark, headedSections, SECTION_TAGS, type Section, taggedSections } from './sections';

export interface Critique {
  target: number;
  text: string;
}

const NAME = String.raw`agents?[ _#]{0,2}\d+`;
const AND = '[*_]{0,2}(?: ?[,&/] ?(?:and )?| and )[*_]{0,2}';
const AFTER_NAMES = String.raw`(?:['’]s (?:solution|answer))?[*_\x60]{0,2}(?: ?\([^()\n]{0,60}\))?[*_]{0,2}`;
/** The names that a target begins with. In "Agent 1, 2 is not prime" the 2 is no name. */
const ADDRESS = new RegExp(
  String.raw`^[\s*_\x60]*(?:to )?((?:${NAME}|\d+)(?:${AND}(?:${NAME}|\d+(?=$|[,:*]| and )))*|all(?: other)?(?: agents)?$|everyone$)${AFTER_NAMES}`,
  'i',
);
/** A line that begins with names as a label or a heading. */
const LABEL = new RegExp(
  String.raw`^[ \t#*_-]{0,12}(?:\d+\. [*_]{0,2})?(?:(?:to|for|target:?|critique (?:of|for))[*_]{0,2} )?(${NAME}(?:${AND}(?:${NAME}|\d+))*)${AFTER_NAMES}(?: ?:| [-–—] |[ \t\r]*$)`,
  'gim',
);
const LEADING_PUNCTUATION = /^(?:[*_]{2}(?=[\s:]))?\s*(?:[:,](?:[*_]{2}(?=\s))?|[-–—](?= ))?/;

const RANKING_MARK = anyMark(['blind_ranking', 'final_ranking']);

const targetsIn = (text: string) => findTags(text, ['target'], { unclosed: true });

/** A critique may have its target just before its tag, or as an attribute. */
function withOuterTarget(text: string, section: Section, from: number): Section {
  const [start, end] = section.span;
  const [named] = section.attributes.match(/\d+(?:\D+\d+)*/) ?? [];
  if (named) return { ...section, body: `<target>${named}</target>${section.body}` };
  const before = findTags(text.slice(from, start), ['target']);
  const first = before.reduceRight(
    (at, { span }) => (text.slice(from + span[1], at).trim() ? at : from + span[0]),
    start,
  );
  return { ...section, body: text.slice(first, start) + section.body, span: [first, end] };
}

/** Targets with no critique around them run to the next section, or to the end. */
function bareTargets(text: string): Section[] {
  const [first] = findTags(text, ['target']);
  if (!first) return [];
  const [body = ''] = text.slice(first.span[0]).split(anyMark(SECTION_TAGS));
  return [{ body, attributes: '', span: [first.span[0], first.span[0] + body.length], closed: false }];
}

/** The last run of critiques that no ranking interrupts, so that one span holds them all and no ranking. */
function critiqueSections(reply: Readable): Section[] {
  const text = replyOf(reply).inPlace;
  const tagged = taggedSections(text, 'critique')
    .map((section, i, all) => withOuterTarget(text, section, all[i - 1]?.span[1] ?? 0))
    .filter(({ body }) => body);
  const found = [tagged, headedSections(text, 'critique'), bareTargets(text)].find(({ length }) => length > 0) ?? [];
  const end = found.at(-1)?.span[1];
  return found.filter(({ span }) => text.slice(span[0], end).search(RANKING_MARK) < 0);
}

/** What the diagnostic reward pays. */
export function critiqueSpan(reply: Readable): Span | null {
  const sections = critiqueSections(reply);
  const [first, last] = [sections[0], sections.at(-1)];
  if (!first || !last) return null;
  // A thought amid the critique may hold a ranking, which must stay masked too.
  const [paid = ''] = reply.text.slice(first.span[0], last.span[1]).split(RANKING_MARK);
  return [first.span[0], first.span[0] + paid.length];
}

/** Targets in a row share the words that follow them. */
function partsOf(body: string, agents: number): Critique[] {
  const text = targetsIn(body).length > 0 ? body : body.replace(LABEL, '<target>$1</target>');
  const tags = targetsIn(text);
  const parts: Critique[] = [];
  let waiting: number[] = [];
  for (const [i, { content, attributes, span }] of tags.entries()) {
    const [address = '', names = ''] = /\d/.test(attributes) ? ['', attributes] : (ADDRESS.exec(content) ?? []);
    waiting.push(...(names.match(/\d+/g)?.map(Number) ?? (names ? range(agents) : [])));
    const words = [content.slice(address.length), text.slice(span[1], tags[i + 1]?.span[0])];
    const said = forPeers(words.map((each) => each.replace(LEADING_PUNCTUATION, '').trim()).join('\n'));
    if (/^(?:and|[\s,&*]*)$/.test(said)) continue;
    parts.push(...waiting.map((target) => ({ target, text: said })));
    waiting = [];
  }
  return parts;
}

/** One entry per target, in the order first named. Naming oneself, or saying nothing to the target, does not count. */
export function readCritiques(reply: Readable, critic: number, agents: number): Critique[] {
  const byTarget = new Map<number, Set<string>>();
  for (const { target, text } of critiqueSections(reply).flatMap(({ body }) => partsOf(body, agents))) {
    if (target < agents && target !== critic)
      byTarget.set(target, (byTarget.get(target) ?? new Set<string>()).add(text));
  }
  return [...byTarget].map(([target, parts]) => ({ target, text: [...parts].join('\n') }));
}
