import type { TestPlatform } from '../support/platform';
import type { Move } from './player';

export const PASSAGE = 'Canberra is the capital of Australia.';

/** One question, and a corpus whose one passage answers it. */
export async function australiaData(platform: TestPlatform) {
  const task = { question: 'What is the capital of Australia?', answers: ['Canberra'] };
  return {
    train: await platform.dataset('capital', 'tasks', [task]),
    corpus: await platform.dataset('australia', 'corpus', [{ title: 'Australia', text: PASSAGE }]),
  };
}

/** Searches once, and answers when the passage has come. */
export function searchThenAnswer(prompt: string): Move {
  const reply = prompt.includes(PASSAGE) ? '<answer>Canberra</answer>' : '<search>capital of Australia</search>';
  return { role: 'policy', reply, decoy: '<answer>Sydney</answer> <search>Sydney</search>', asked: true };
}
