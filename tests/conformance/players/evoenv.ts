import { program } from '../../../packages/methods/src/self-play/evoenv/fixtures/programs';
import { fenced } from '../../../packages/methods/src/self-play/evoenv/prompts';
import type { Move, Player } from '../player';

let calibrations = 0;

function move(prompt: string): Move {
  if (prompt.includes('Write a new reasoning environment'))
    return {
      role: 'generator',
      reply: `Here it is.\n\n${fenced(program('fresh'))}`,
      decoy: fenced(program('draft', '1 / 0')),
    };
  if (prompt.includes('<verdict>'))
    return { role: 'reviewer', reply: '**Verdict:** correct', decoy: '<verdict>has_bugs</verdict>' };
  const [, word, a, b] = /(\w+): what is (\d+) \+ (\d+)/.exec(prompt) ?? [];
  // One of the candidate's two calibration problems is missed.
  const slip = word === 'fresh' ? calibrations++ % 2 : 0;
  return {
    role: 'solver',
    reply: `<answer>**${Number(a) + Number(b) + slip}**</answer>`,
    decoy: '<answer>-1</answer>',
  };
}

export const player: Player = {
  method: 'evoenv',
  models: ['policy'],
  spec: async () => ({
    config: {
      builtInSeeds: false,
      seeds: [{ name: 'origin', source: program('origin') }],
      generatorPrompts: 1,
      generatorGroupSize: 2,
      solverGroupSize: 2,
      calibrationInstances: 2,
      reviews: 1,
    },
    training: { steps: 1, batchSize: 1 },
  }),
  move,
  script: { embed: (text) => (text.includes('origin') ? [1, 0] : [0, 1]) },
  // exp(−(0.5 − 0.3)² / (2 × 0.2²)), and the candidate's embeddings are at right angles to the seed's.
  earns: { 'generator/quality': [0.607], 'generator/novelty': [1], 'solver/score': [1] },
  cutOff: { generator: -1, solver: 0 },
};
