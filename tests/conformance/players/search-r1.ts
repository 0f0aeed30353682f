import { australiaData, searchThenAnswer } from '../australia';
import type { Player } from '../player';

export const player: Player = {
  method: 'search-r1',
  models: ['policy'],
  spec: async (platform) => ({
    data: await australiaData(platform),
    config: { groupSize: 2, reward: 'em_format' },
    training: { steps: 1, batchSize: 1 },
  }),
  move: searchThenAnswer,
  earns: { 'policy/answer': [1], 'policy/format': [0] },
  cutOff: { policy: 0 },
};
