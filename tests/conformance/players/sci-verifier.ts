import type { Player } from '../player';

const judgment = (same: boolean) => `Final Judgment: \\boxed{${same ? 'A' : 'B'}}`;

export const player: Player = {
  method: 'sci-verifier',
  models: ['policy', 'teacher'],
  spec: async (platform) => ({
    data: { train: await platform.dataset('halves', 'tasks', [{ question: 'What is half of 1?', answers: ['1/2'] }]) },
    config: { questions: 1, augmentShare: 1, rewrites: 1, teacherSamples: 1, sftEpochs: 1, groupSize: 2, refills: 0 },
    training: { steps: 1, batchSize: 2 },
  }),
  move(prompt, { updates, index }) {
    if (prompt.includes('Solve it')) return { role: 'responder_0', reply: 'It is \\boxed{2}.', decoy: '\\boxed{0.5}' };
    if (prompt.includes('other forms'))
      return { role: 'rewriter', reply: '1. **Decimals**: $\\boxed{0.5}$', decoy: 'guess: \\boxed{3}' };
    // Only the verifier has been trained, and its second verdict of a group is wrong.
    const same = prompt.includes('Begin>\n0.5\n') !== (updates > 0 && index === 1);
    const reply = `I compared the two values.\n\n**${judgment(same)}**`;
    return { role: updates > 0 ? 'verifier' : 'teacher', reply, decoy: judgment(!same) };
  },
  earns: { 'verifier/align': [0, 1], 'verifier/overlong': [0] },
  cutOff: { verifier: 0 },
};
