import { australiaData, PASSAGE, searchThenAnswer } from '../australia';
import type { Move, Player } from '../player';

const QUERIES = '{"queries": ["capital of Australia", "Australia"]}';
const WRONG = '<answer>Sydney</answer>';

/** By words of each frozen role's prompt. */
const FROZEN: Record<string, Move> = {
  '<verdict>': {
    role: 'judge',
    reply: 'It matches.\n<verdict>CORRECT</verdict>',
    decoy: '<verdict>INCORRECT</verdict>',
  },
  'List the spans': { role: 'extractor', reply: '{"spans": ["capital"]}', decoy: '{"spans": []}' },
  'Plan the searches': {
    role: 'writer',
    reply: '<note>Look.</note><search>[{"query": "Australia", "intent": 1}]</search>',
    decoy: WRONG,
  },
  'three wordings': { role: 'writer', reply: QUERIES, decoy: '{"queries": []}' },
  'The latest results': { role: 'writer', reply: `<note>Found.</note><answer>${PASSAGE}</answer>`, decoy: WRONG },
};

export const player: Player = {
  method: 'masksearch',
  models: ['policy', 'writer', 'judge'],
  spec: async (platform) => ({
    data: await australiaData(platform),
    config: {
      pretrain: 'sft',
      paragraphs: 1,
      rampTrajectories: 1,
      sftEpochs: 1,
      devItems: 0,
      groupSize: 2,
      groupFilter: 'off',
    },
    training: { steps: 1, batchSize: 1 },
  }),
  move: (prompt) => Object.entries(FROZEN).find(([words]) => prompt.includes(words))?.[1] ?? searchThenAnswer(prompt),
  earns: { 'writer/answer': [1], 'policy/answer': [1], 'policy/format': [1] },
  cutOff: { policy: 0 },
};
