import type { Player } from '../player';
import { call, corpusOf, questionsOf, RIGHT, WRONG } from '../tool-players';

export const player: Player = {
  method: 'evalact',
  models: ['policy', 'teacher'],
  spec: async (platform) => ({
    data: { train: await questionsOf(platform), corpus: await corpusOf(platform) },
    config: { groupSize: 2, topK: 1, teacherQuestions: 1, sftEpochs: 1 },
    training: { steps: 1, batchSize: 1 },
  }),
  move(prompt, { updates }) {
    // The policy plays only after fine-tuning.
    const said = { role: updates > 0 ? 'policy' : 'teacher', asked: true, decoy: WRONG };
    if (prompt.includes('Score 9, high')) return { ...said, reply: RIGHT };
    if (prompt.includes('Doc 1(')) return { ...said, reply: call('evaluate', { evaluation: 'Enough.', score: 9 }) };
    return { ...said, reply: call('search', { query: 'mayor' }) };
  },
  earns: { 'teacher/answer': [1], 'policy/answer': [1] },
  cutOff: { policy: 0 },
};
