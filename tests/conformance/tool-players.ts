// What the players of methods that call tools have in common.
import type { TestPlatform } from '../support/platform';

export const FACT = 'Ilse Roth is the mayor of Varn.';
export const QUESTION = 'Who leads the town?';
export const [RIGHT, WRONG] = ['<answer>Ilse Roth</answer>', '<answer>Hans Meyer</answer>'];

export const call = (name: string, given: object) =>
  `<tool_call>\n${JSON.stringify({ name, arguments: given })}\n</tool_call>`;

export const corpusOf = (platform: TestPlatform) =>
  platform.dataset('mayors', 'corpus', [
    { title: 'Varn', text: FACT },
    { title: 'Mayors', text: FACT },
  ]);

export const questionsOf = (platform: TestPlatform) =>
  platform.dataset('mayor', 'tasks', [{ question: QUESTION, answers: ['Ilse Roth'] }]);

/** One small round of Dr. Zero's self-play, with questions of two hops. */
export const proposingSpec = async (platform: TestPlatform, config = {}) => ({
  data: { corpus: await corpusOf(platform) },
  config: { rounds: 1, hopMix: [0, 1], tries: 2, prompts: 1, samplesPerPrompt: 1, groupSize: 2, topK: 1, ...config },
  training: { steps: 1, batchSize: 1 },
});
