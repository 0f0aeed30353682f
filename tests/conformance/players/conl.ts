import type { Move, Player } from '../player';

const tagged = (tag: string, body: string) => `<${tag}>\n${body}\n</${tag}>`;
const solution = (role: string, tag: string): Move => ({
  role,
  reply: `I will write it between <${tag}> and </${tag}>.\n\n${tagged(tag, 'Six sevens.\nANSWER: 42')}`,
  decoy: tagged(tag, 'ANSWER: 41'),
});

function move(prompt: string): Move {
  const agent = Number(/You are Agent (\d)/.exec(prompt)?.[1]);
  if (prompt.includes('Shorten the critique')) return { role: 'summarizer', reply: 'Check the product.' };
  if (prompt.includes('<blind_ranking>')) {
    // Agent 0's critique is over budget, so that the summarizer is reached.
    const fault = 'Check the product. '.repeat(agent === 0 ? 150 : 1);
    const critique = tagged('critique', `<target>Agent ${1 - agent}</target> ${fault}`);
    const ranking = (sign: string) => tagged('blind_ranking', `Agent 0 ${sign} Agent 1`);
    return { role: 'critic', reply: `${ranking('=')}\n${critique}`, decoy: ranking('<') };
  }
  if (prompt.includes('<revised_solution>')) return solution('reviser', 'revised_solution');
  if (!prompt.includes('<final_ranking>')) return solution('proposer', 'initial_solution');
  const ranking = (sign: string) => tagged('final_ranking', `**Agent 1** ${sign} **Agent 0**`);
  return { role: 'ranker', reply: ranking('>'), decoy: ranking('<') };
}

export const player: Player = {
  method: 'conl',
  models: ['policy'],
  spec: async (platform) => ({
    data: { train: await platform.dataset('product', 'tasks', [{ question: 'What is 6 times 7?', answers: ['42'] }]) },
    config: { numAgents: 2 },
    training: { steps: 1, batchSize: 1 },
  }),
  move,
  // Two votes give θ = ±x with σ(−2x) = 0.01x, so x = 1.957 and V = σ(x). Both began at 0.5.
  earns: {
    'proposer/solution': [0.124, 0.876],
    'critic/diagnostic': [0, 0.376],
    'reviser/solution': [0.124, 0.876],
    'ranker/alignment': [1],
  },
  cutOff: { proposer: 0, critic: 0, reviser: 0, ranker: 0 },
};
