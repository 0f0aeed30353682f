import type { Player } from '../player';

const step = (reasoning_process: string) =>
  JSON.stringify({ step_id: 1, reasoning_process, tool_used: false, tool_type: 'none', tool_details: '' });
const solution = (steps: string[], answer: number) => [...steps.map(step), `{"final_result": "${answer}"}`].join('\n');
const labels = (...correct: boolean[]) =>
  JSON.stringify({
    step_evaluations: correct.map((is_correct, t) => ({ step_id: t + 1, reason: 'Checked.', is_correct })),
  });

/** The generator and the policy get the same prompt, the one before the judge is trained and the other after. */
let judged = false;

export const player: Player = {
  method: 'sci-prm',
  models: ['policy', 'judge', 'teacher'],
  async spec(platform) {
    judged = false;
    return {
      data: {
        train: await platform.dataset('product', 'tasks', [{ question: 'What is 6 times 7?', answers: ['42'] }]),
      },
      // The scripted server's log-probs are arbitrary, so soft scores would follow from no formula.
      config: {
        stages: ['label', 'rl', 'policy'],
        tools: [],
        questions: 1,
        groupSize: 2,
        refills: 0,
        softScores: false,
      },
      training: { steps: 1, batchSize: 1 },
    };
  },
  move(prompt) {
    judged ||= prompt.includes('You review');
    if (prompt.includes('Label each step'))
      return { role: 'labeller', reply: labels(true, false), decoy: labels(false, true) };
    if (prompt.includes('You review')) {
      const valid = prompt.includes('6 * 7 = 42') && !prompt.includes('42 is odd');
      return {
        role: 'judge',
        reply: valid ? '**Valid**' : 'Invalid.',
        decoy: valid ? 'Invalid' : 'Valid',
        asked: true,
      };
    }
    return {
      role: judged ? 'policy' : 'generator',
      reply: solution(['6 * 7 = 42', '42 is odd'], 42),
      decoy: solution(['6 * 7 = 41'], 41),
    };
  },
  // One of a solution's two steps is valid.
  earns: {
    'judge/align': [1],
    'judge/overlong': [0],
    'policy/correct': [1],
    'policy/process': [0.5],
    'policy/overlong': [0],
  },
  cutOff: { judge: 0, policy: 0 },
};
