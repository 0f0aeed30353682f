import { australiaData, PASSAGE, searchThenAnswer } from '../australia';
import type { Move, Player } from '../player';

const CHECK = {
  role: 'judge',
  reply: '{"answer": "Canberra", "agreement": 1}',
  decoy: '{"answer": null, "agreement": 0}',
};

/** The writer goes on from a forced tag, or begins its turn where the model drops that tag. */
function writing(prompt: string): Move {
  if (prompt.endsWith('<search>')) return { role: 'writer', reply: 'capital of Australia</search>' };
  if (prompt.endsWith('<answer>')) return { role: 'writer', reply: 'Canberra</answer>' };
  return { role: 'writer', reply: prompt.endsWith('<think>') ? 'Let me see.</think>' : '<answer>Canberra</answer>' };
}

export const player: Player = {
  method: 'mash',
  models: ['policy', 'writer', 'judge'],
  async spec(platform) {
    const data = await australiaData(platform);
    const writer = { writerQuestions: 1, writerTrajectories: 1, writerCandidates: 1, sftEpochs: 1 };
    return {
      data: { ...data, probe: data.train },
      config: { ...writer, groupSize: 2, penalty: 'exp', probeQuestions: 1, probeSamples: 1 },
      training: { steps: 1, batchSize: 1 },
    };
  },
  move(prompt, { index }) {
    if (prompt.includes('"agreement"')) return CHECK;
    if (prompt.endsWith('Answer:')) return { role: 'prober', reply: ' Canberra\nQuestion:' };
    if (!prompt.includes('times at most')) return writing(prompt);
    // The second sample knows the answer.
    return searchThenAnswer(index === 1 ? PASSAGE : prompt);
  },
  // One needless search discounts a right answer by λ = 0.8.
  earns: { 'prober/correct': [1], 'writer/answer': [1], 'policy/answer': [0.8, 1] },
  cutOff: { policy: 0 },
};
