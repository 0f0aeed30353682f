import { judgeTextOf, readAction, readFlags, readFollowUps, readRuling, readSummary } from '@sparring/graders';
import { expect, it } from 'vitest';
import { readAdvice } from './play';

const said = (text: string) => judgeTextOf({ text });
const cut = (text: string) => judgeTextOf({ text, stop: 'length' });

it.each([
  'Explanation: ok. Score: 4',
  'Explanation: ok.\n**Final Score:** 4',
  'Explanation: ok.\nScore: <4>',
  '### Explanation\nok.\n### Score\n4',
  'ok.\n\nScore: 4 out of 4',
  '<think>Score: 1</think>Explanation: …\nScore: <1, 2, 3 or 4>\n\nExplanation: ok.\nScore: 4',
])('reads the ruling %j', (text) => {
  expect(readRuling(said(text))).toMatchObject({ score: 4, explanation: 'ok.' });
});

it.each([
  ['1. **Additional Source 1:** wiki\n   **Additional Question 1:** Is it?', 1],
  ['Source 1: wiki\nQuestion 1: Is it?', 1],
  ['1. Additional Source: wiki\n   Additional Question: Is it?', 1],
  ['Additional Source: wiki\nAdditional Question: Is it?\n\nAdditional Source: cia\nAdditional Question: Was it?', 2],
  ['Question 1: Is it? Source 1: wiki', 1],
  ['Additional Source 1: …\nAdditional Question 1: …\n\nAdditional Source 1: wiki\nAdditional Question 1: Is it?', 1],
])('reads the questions of %j', (text, count) => {
  const asked = readFollowUps(said(text), 3);
  expect(asked).toHaveLength(count);
  expect(asked![0]).toEqual({ source: 'wiki', question: 'Is it?' });
});

it('tells a reply that has no questions from one that cannot be read', () => {
  const replies = [
    'No questions are needed.',
    '<think>\nOkay, what would settle this? First',
    'Is it Lima? See the atlas.',
  ];
  expect(replies.map((text) => readFollowUps(said(text), 3))).toEqual([[], null, null]);
});

it.each(['### Step 1\nSource 1: x\nInfo 1: y', '**Step 1** - searched the atlas'])('reads the summary %j', (text) => {
  expect(readSummary(said(`<think>Hm.</think>${text}`))).toBe(text);
});

it('finds no errors only where the visible reply says so', () => {
  const replies = [
    'No errors were found.',
    'Suspicious Behavior 1: None\nPotential Error 1: None',
    '<think>No potential errors found</think>Hm',
  ];
  expect(replies.map((text) => readFlags(said(text), []))).toEqual([[], [], null]);
});

it('keeps only what a cut-off reply had finished', () => {
  expect([readRuling(cut('Score: 3\nTo repeat'))?.score, readRuling(cut('Score: 3'))]).toEqual([3, null]);
  expect(readFollowUps(cut('Source 1: a\nQuestion 1: b?\nSource 2: c\nQuestion 2: Is'), 3)).toHaveLength(1);
  expect(readSummary(cut('Step 1:\nSource 1: x'))).toBeNull();
  expect(readAdvice(cut('Instruction 1: a\nInstruction 2: Do not'), 3)).toBe('a');
});

it('reads instructions that are listed under one heading', () => {
  expect(readAdvice(said('## Reflection\nr\n## Instructions\n1. a\n2. b\n3. c'), 2)).toBe('r\na\nb');
});

it.each([
  '<think>\nI should write <search>Sydney</search> first.\n</think>\n\n<search>capital</search>',
  'I will reply in <answer></answer> later. <Search> capital </Search>',
  '<tool_call>{"name": "search", "arguments": {"query": "capital"}}</tool_call>',
  '<search>capital',
])('reads the search of %j', (text) => {
  expect(readAction(said(text), ['search', 'read', 'answer'])).toMatchObject({ action: 'search', argument: 'capital' });
});
