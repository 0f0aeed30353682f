import type { Player } from '../player';

const format = (mcq: boolean) =>
  JSON.stringify({ suitable_for_mcq: mcq, suitable_for_free_form: !mcq, best_answer_type: 'Integer' });
const task = (answer: number) =>
  JSON.stringify({ question: 'How much work takes a 2 kg cart from 1 to 5 m/s?', answer, answer_type: 'Integer' });

export const player: Player = {
  method: 'spice',
  models: ['policy'],
  spec: async (platform) => ({
    data: {
      corpus: await platform.dataset('mechanics', 'corpus', [
        { title: 'Work', text: 'The work done on a body equals its change in kinetic energy.' },
      ]),
    },
    config: { groupSize: 4, maxAttempts: 4 },
    training: { steps: 1, batchSize: 1 },
  }),
  move(prompt, { index }) {
    if (prompt.includes('suitable_for_mcq')) return { role: 'challenger', reply: format(false), decoy: format(true) };
    if (prompt.includes('<document>')) {
      const reply = index === 0 ? `\`\`\`json\n${task(24)}\n\`\`\`` : 'No such question can be set.';
      return { role: 'challenger', reply, decoy: task(12) };
    }
    // The last answer is right only in its thought.
    const reply = index < 3 ? 'It is \\boxed{24}, in \\boxed{...} as asked.' : 'It is **25**.';
    return { role: 'reasoner', reply, decoy: index < 3 ? '\\boxed{12}' : '\\boxed{24}' };
  },
  // At p = 3/4, exp(−(3/16 − 1/4)² / 0.02) = 0.823.
  earns: { 'challenger/difficulty': [0.823], 'challenger/invalid': [-0.1], 'reasoner/correct': [0, 1] },
  cutOff: { challenger: -0.1, reasoner: 0 },
};
