import { australiaData, searchThenAnswer } from '../australia';
import type { Player } from '../player';

const RATING = {
  role: 'judge',
  reply: '<explanation>Sound.</explanation>\n<score>+1</score>',
  decoy: '<score>-1</score>',
};

export const player: Player = {
  method: 'slate',
  models: ['policy', 'judge'],
  spec: async (platform) => ({
    data: await australiaData(platform),
    config: { groupSize: 2 },
    training: { steps: 1, batchSize: 1 },
  }),
  move: (prompt) => (prompt.includes('<explanation>') ? RATING : searchThenAnswer(prompt)),
  // The answer comes at step 2 of 4, and λ is 0.1.
  earns: { 'policy/thinking': [1], 'policy/query': [1], 'policy/answer': [1], 'policy/early': [0.05] },
  cutOff: { policy: -2 },
  seesThoughts: ['judge'],
};
