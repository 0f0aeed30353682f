import type { Player } from '../player';

export const player: Player = {
  method: 'deepverifier',
  models: ['policy'],
  spec: async (platform) => ({
    data: {
      corpus: await platform.dataset('peru', 'corpus', [{ title: 'Peru', text: 'Its capital lies on the Rimac.' }]),
    },
    config: { maxRounds: 1, solverSteps: 2 },
    evaluation: {
      datasets: {
        peru: await platform.dataset('capital', 'tasks', [{ question: 'Capital of Peru?', answers: ['Lima'] }]),
      },
    },
  }),
  // The solver is right only once it has the judge's advice, which the judge gives only on the checker's word.
  move(prompt) {
    const has = (text: string) => prompt.includes(text);
    const acting = (role: string, answer: string) => ({
      role,
      reply: has('Rimac') ? answer : 'I will look.\n<search>capital of Peru</search>',
      decoy: '<answer>Quito</answer>',
    });
    const decomposer = (reply: string, decoy: string) => ({ role: 'decomposer', reply, decoy });
    if (has('Research the task'))
      return acting('solver', `<answer>${has('Try the coast') ? 'Lima' : 'Cusco'}</answer>`);
    if (has('from one source')) return acting('checker', `Seen. <answer>${has('Is it Lima') ? 'yes' : 'no'}</answer>`);
    if (has('Condense')) return decomposer('### Step 1\nSource 1: atlas\nInfo 1: a river', 'Step 1: nothing');
    if (has('Point out'))
      return decomposer('No potential errors found.', 'Suspicious Behavior 1: a\nPotential Error 1: b');
    if (has('yes-or-no'))
      return decomposer(
        `1. **Source:** atlas\n   **Question:** Is it ${has('>Lima<') ? 'Lima' : 'Cusco'}?`,
        'Additional Source 1: a\nAdditional Question 1: Is it Lima?',
      );
    if (has('was rejected'))
      return { role: 'judge', reply: '**Instruction 1:** Try the coast.', decoy: 'Instruction 1: Stay.' };
    const refuted = has('Seen. no');
    return {
      role: 'judge',
      reply: `Explanation: Checked. **Score:** ${refuted ? 1 : 4}`,
      decoy: `Score: ${refuted ? 4 : 1}`,
    };
  },
  earns: { 'solver/correct': [0, 1] },
  cutOff: { solver: 0 },
};
