import type { Player } from '../player';

export const player: Player = {
  method: 'grpo',
  models: ['policy'],
  spec: async (platform) => ({
    data: { train: await platform.dataset('product', 'tasks', [{ question: 'What is 6 times 7?', answers: ['42'] }]) },
    config: { groupSize: 2 },
    training: { steps: 1, batchSize: 1 },
  }),
  move: () => ({ role: 'policy', reply: 'Six sevens make **42**.\n\n\\boxed{42}', decoy: '\\boxed{41}' }),
  earns: { 'policy/correct': [1] },
  cutOff: { policy: 0 },
};
