import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { allPairs } from './alignment';
import * as critiques from './critiques';
import * as parse from './parse';
import * as ranking from './ranking';

const onText =
  <Rest extends unknown[], Result>(read: (reply: { text: string }, ...rest: Rest) => Result) =>
  (text: string, ...rest: Rest) =>
    read({ text }, ...rest);
const findSection = onText(parse.findSection);
const readSolution = onText(parse.readSolution);
const readRanking = onText(ranking.readRanking);
const readCritiques = onText(critiques.readCritiques);
const { forPeers } = parse;
const { writeRanking } = ranking;

const SECTIONS = ['initial_solution', 'revised_solution', 'blind_ranking', 'final_ranking', 'critique'];
const PIECES = [
  ...[...SECTIONS, 'target', 'think'].flatMap((tag) => [`<${tag}>`, `</${tag}>`]),
  ...['<cri', 'tique>', 'Agent ', 'Agent 1', '0', '2', '9', ' > ', ' < ', ' = ', 'Agent 0 > Agent 2', '\n', 'so', '😀'],
  ...['<critique><target>Agent 2</target>no', '<blind_ranking>Agent 1 < Agent 3'],
];
const replies = fc.array(fc.constantFrom(...PIECES), { maxLength: 25, size: 'max' }).map((pieces) => pieces.join(''));
const forAllReplies = (check: (text: string) => void) =>
  fc.assert(fc.property(replies, check), { seed: 5, numRuns: 1000 });
const ranked = (body: string) => readRanking(`<final_ranking>${body}</final_ranking>`, 'final_ranking', 4);

describe('sections', () => {
  it('takes the whole reply as the solution when the tag is missing', () => {
    expect(readSolution(' It is 4. ', 'initial_solution')).toBe('It is 4.');
    expect(readSolution('Hm. <initial_solution> 4 </initial_solution> Bye.', 'initial_solution')).toBe('4');
  });

  it('runs an unclosed tag to the next known tag, or to the end', () => {
    const text = '<blind_ranking>Agent 0 > Agent 1\n<critique>Too <b>short';
    expect(findSection(text, 'blind_ranking')).toMatchObject({ body: 'Agent 0 > Agent 1', closed: false });
    expect(findSection(text, 'critique')).toMatchObject({ body: 'Too <b>short', span: [33, text.length] });
  });

  it('passes over tags that are only thought about or mentioned', () => {
    expect(findSection('<think><critique>a</critique></think><critique>b</critique>', 'critique')?.body).toBe('b');
    expect(findSection('<think>Maybe <critique>a</critique>', 'critique')).toBeNull();
    expect(findSection('I use <critique> tags. <critique>b</critique>', 'critique')?.body).toBe('b');
    expect(readSolution('<think>private</think>It is 4.', 'initial_solution')).toBe('It is 4.');
  });

  it('never lets the critique span touch the blind ranking', () =>
    forAllReplies((text) => {
      const span = critiques.critiqueSpan({ text });
      if (span) expect(text.slice(...span)).toMatch(/^<(?:critique|target)>(?!.*blind_ranking>)/s);
    }));
});

describe('rankings', () => {
  it('normalises each line to a winner and a loser', () => {
    expect(writeRanking(ranked('Agent 3 > Agent 1\n- **agent 0** < **Agent 2**, clearly').comparisons)).toBe(
      'Agent 3 > Agent 1\nAgent 2 > Agent 0',
    );
    expect(writeRanking(ranked('Agent 2 > Agent 0 > Agent 1').comparisons)).toBe(
      'Agent 2 > Agent 0\nAgent 2 > Agent 1\nAgent 0 > Agent 1',
    );
  });

  it('drops unknown agents and self-pairs, and keeps the first verdict on a pair', () => {
    const lines = ['4 > 0', '0 > 12', '1 > 1', '0 > 1', '1 > 0', '2 = 3', '3 > 2'];
    expect(ranked(lines.join('\n').replace(/\d+/g, 'Agent $&'))).toEqual({
      comparisons: [{ winner: 0, loser: 1 }],
      ties: [[2, 3]],
    });
  });

  it('finds no votes outside its own tag', () => {
    expect(readRanking('Agent 0 > Agent 1<blind_ranking>Agent 0 > Agent 1', 'final_ranking', 4).comparisons).toEqual(
      [],
    );
  });

  it('reads back whatever ranking is written', () =>
    fc.assert(
      fc.property(fc.shuffledSubarray(allPairs(12)), fc.boolean(), (pairs, flip) => {
        const comparisons = pairs.map(([a, b]) => (flip ? { winner: b, loser: a } : { winner: a, loser: b }));
        expect(readRanking(`<blind_ranking>${writeRanking(comparisons)}`, 'blind_ranking', 12).comparisons).toEqual(
          comparisons,
        );
      }),
      { seed: 5 },
    ));

  it('gives only distinct pairs of known agents, whatever the reply', () =>
    forAllReplies((text) => {
      const pairs = readRanking(text, 'blind_ranking', 4).comparisons.map((c) => [c.winner, c.loser].sort().join());
      expect(
        allPairs(4)
          .map(String)
          .filter((pair) => pairs.includes(pair)),
      ).toHaveLength(pairs.length);
    }));
});

describe('critiques', () => {
  it('splits by explicit target, joins repeats, and drops oneself, strangers and empty ones', () => {
    const parts = [
      'Intro. ',
      ...[
        [1, 'a'],
        [0, 'me'],
        [7, 'who'],
        [2, 'b'],
        [1, 'c'],
        [3, ' '],
      ].map(([k, said]) => `<target>Agent ${k}</target>${said}`),
    ];
    expect(readCritiques(`<critique>${parts.join('')}</critique>`, 0, 4)).toEqual([
      { target: 1, text: 'a\nc' },
      { target: 2, text: 'b' },
    ]);
  });

  it('reads loosely written targets, but gives one with no name to nobody', () => {
    const read = (body: string) => readCritiques(`<critique>${body}`, 0, 4);
    expect(read('<target>2 (the sceptic)</target> a')).toEqual([{ target: 2, text: 'a' }]);
    expect(read('<target>Agent 2 is wrong')).toEqual([{ target: 2, text: 'is wrong' }]);
    expect(read('<target>Agent 1</target>a<target>Agent K</target>b')).toEqual([{ target: 1, text: 'a' }]);
  });

  it('gives only distinct other agents, whatever the reply', () =>
    forAllReplies((text) => {
      const targets = readCritiques(text, 1, 4).map(({ target }) => target);
      expect([0, 2, 3].filter((agent) => targets.includes(agent))).toHaveLength(targets.length);
    }));
});

describe('text for peers', () => {
  it('keeps ordinary text and maths', () => {
    expect(forPeers('If a < b and b > c, <b>Agent 1</b> errs.')).toBe('If a < b and b > c, <b>Agent 1</b> errs.');
  });

  it('loses tags and stray rankings, even where removing one forms another', () => {
    expect(forPeers('a<final_ranking>mine is best</final_ranking>b<cri<target>tique>')).toBe('ab');
    forAllReplies((text) => {
      expect(forPeers(text)).not.toMatch(
        new RegExp(`</?(${SECTIONS.join('|')}|target)>|\\bAgent \\d+ [<>=] Agent \\d`),
      );
    });
  });
});
