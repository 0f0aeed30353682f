import { setTimeout as sleep } from 'node:timers/promises';
import type { TestPlatformOptions } from '../../support/platform';

/** What the scripted models say. A test chooses a behaviour by the words in its questions. */
export const script: TestPlatformOptions['script'] = {
  async reply({ prompt, seed, index, updates }) {
    if (prompt.includes('Take your time')) await sleep(1000);
    if (prompt.includes('Candidate:')) return 'They agree.\nFinal Judgment: A';
    if (prompt.includes('At length')) return `${'and so on, '.repeat(2000)}\\boxed{0}`;
    const [, a, b] = /(\d+) \+ (\d+)/.exec(prompt) ?? [];
    if (a === undefined)
      return prompt.includes('iddle') || prompt.includes('piece of string') ? '\\boxed{0}' : 'I cannot say.';
    if (prompt.includes('Think it over')) {
      const thought = `Could it be \\boxed{0}? No: I should add ${a} and ${b}.\n\n${'Let me check that once more. '.repeat(index === 0 ? 40 : 3)}`;
      return `<think>\n${thought}\n</think>\n\nThe sum is $\\boxed{${Number(a) + Number(b)}}$.`;
    }
    // Right more often as training goes on, so that curves rise and groups have a mix of rewards.
    const right = (Math.abs(seed) + index) % 4 <= Math.min(2, updates);
    return `<b>Adding</b> $${a} + ${b}$ gives \\boxed{${Number(a) + Number(b) + (right ? 0 : 1)}}`;
  },
  chat({ messages, jsonSchema }) {
    if (messages.some(({ content }) => content.includes('Confuse the judge'))) return 'No idea.';
    const met = messages.map(({ content }) => content).join('').length % 3 > 0;
    const asked = JSON.stringify(jsonSchema ?? messages);
    return JSON.stringify({
      reason: met ? 'It does so.' : 'It does not.',
      [/\bmet\b/.test(asked) ? 'met' : 'correct']: met,
    });
  },
};
