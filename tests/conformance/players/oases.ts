import { australiaData, PASSAGE, searchThenAnswer } from '../australia';
import type { Player } from '../player';

export const player: Player = {
  method: 'oases',
  models: ['policy'],
  spec: async (platform) => ({
    data: await australiaData(platform),
    config: { advantage: 'return_to_go' },
    training: { steps: 1, batchSize: 1 },
  }),
  move(prompt) {
    if (!prompt.includes('You give short answers')) return searchThenAnswer(prompt);
    return { role: 'evaluator', reply: `<eval>${prompt.includes(PASSAGE) ? 'Canberra' : 'Sydney'}</eval>` };
  },
  // The search raises the probe from 0 to 1, and α is 0.5.
  earns: { 'policy/process': [0.5], 'policy/answer': [1], 'evaluator/probe': [0, 1] },
  cutOff: { policy: -1, evaluator: -1 },
  seesThoughts: ['evaluator'],
};
