import type { Player } from '../player';

/** Only the evaluation around the one supervised step is sampled and paid. */
export const player: Player = {
  method: 'sft',
  models: ['policy'],
  spec: async (platform) => ({
    data: { train: await platform.dataset('taught', 'tasks', [{ question: 'What is 5 times 8?', answers: ['40'] }]) },
    training: { steps: 1, batchSize: 1 },
    evaluation: {
      datasets: {
        asked: await platform.dataset('asked', 'tasks', [{ question: 'What is 6 times 7?', answers: ['42'] }]),
      },
    },
  }),
  move: () => ({ role: 'policy', reply: 'Six sevens make **42**.', decoy: '\\boxed{41}' }),
  earns: { 'policy/correct': [1] },
  cutOff: { policy: 0 },
};
