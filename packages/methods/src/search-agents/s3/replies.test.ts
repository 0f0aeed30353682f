import { expect, it } from 'vitest';
import { cutOff } from '../../shared/testing/fake-context';
import { playScript } from '../../shared/testing/scripted-search';
import { s3 } from '.';
import { readYesNo } from './answering';
import type { Search } from './play';
import { readTurn } from './protocol';

const STOP = '<search_complete>True</search_complete>';

it.each([
  ['<think>\nIt could be Canberra, but I believe it is Sydney.\n</think>\n\nSydney', 'Canberra', 'span', '0:wrong'],
  ['<think>\nThe passages name Canberra.\n</think>\n\nCanberra', 'Canberra', 'em', '1:ok'],
  [cutOff('<think>Canberra, or'), 'Canberra', 'span', 'null:tool_failed'],
  [cutOff('Canberra is one city, but'), 'Canberra', 'span', 'null:tool_failed'],
  [cutOff('<answer>Canberra</answer> And so'), 'Canberra', 'em', '1:ok'],
  ['“Hey Jude”', 'Hey Jude', 'span', '1:ok'],
  ['1914–1918', '1918', 'span', '1:ok'],
  ['Cafés', 'Café', 'span', '0:wrong'],
])('checks the generator in %j against %s by %s', async (reply, gold, scorer, expected) => {
  const input = { task: { question: 'Which?', answers: [gold] } };
  const others = { baseline: reply, '/answer': reply };
  const { paid } = await playScript(s3, { game: 'answer', turns: [STOP], others, input, config: { scorer } });
  expect(paid).toBe(`answer=${expected}`);
});

it.each([
  ['Answer: yes', true],
  ['The prediction names the same city, so yes.', true],
  ['No, it names another city.', false],
  ['yes or no', null],
])('reads the judge in %j', (reply, verdict) => expect(readYesNo(reply)).toBe(verdict));

it.each([
  '<query>\n```json\n{"query": "a b"}\n```\n</query>',
  "<query>{'query': 'a b'}</query>",
  '<query>"a b"</query>',
  '<search_complete>False</search_complete>\n<query>{"query": "a b"}',
])('reads the query of %j', (text) => expect(readTurn(text, true)).toEqual({ kind: 'search', queries: ['a b'] }));

it.each(['**True**', 'True.', 'yes'])('stops at %s', (word) => {
  expect(readTurn(`<search_complete>${word}</search_complete>`, true).kind).toBe('answer');
});

const answering = { game: 'answer', others: { baseline: 'Canberra', '/answer': 'Canberra' } };

it('takes no selection from a thought', async () => {
  const turns = [`<think><important_info>[2]</important_info></think><important_info>[1]</important_info>${STOP}`];
  expect(((await playScript(s3, { ...answering, turns })).rollout as Search).blocks[0]?.selection).toEqual([1]);
});

it('serves nothing for a searcher that is cut off, and counts it against the gain', async () => {
  const { paid, episode } = await playScript(s3, { ...answering, turns: [cutOff(`<think>${STOP} or`)] });
  expect(paid).toBe('answer=0:truncated');
  const view = { config: s3.config.parse({}), state: { yes_no: 0, solved: 0, failed: 0, kept: 0 } };
  expect(s3.games.answer?.metrics?.([episode], view)).toMatchObject({ accuracy: 0, gain: -1 });
});
