import { australiaData, PASSAGE } from '../australia';
import type { Player } from '../player';

const STOP = '<important_info>[1]</important_info>\n<search_complete>True</search_complete>';
const SEARCH = '<search_complete>False</search_complete>\n<query>{"query": "Canberra"}</query>';
const DECOY = '<important_info>[]</important_info> <query>{"query": "Sydney"}</query>';
/** The question itself finds this one, so plain RAG fails. */
const MISLEADING = { title: 'Capital', text: 'What is the capital of Australia? What is the capital? Many ask.' };

export const player: Player = {
  method: 's3',
  models: ['policy', 'generator', 'judge'],
  spec: async (platform) => ({
    data: {
      train: (await australiaData(platform)).train,
      corpus: await platform.dataset('two', 'corpus', [MISLEADING, { title: 'Canberra', text: PASSAGE }]),
    },
    config: { algorithm: 'grpo', groupSize: 2, baselineK: 1, baselineSteps: 1 },
    training: { steps: 1, batchSize: 1 },
  }),
  move(prompt) {
    const found = prompt.includes(PASSAGE);
    if (prompt.includes('yes or no')) return { role: 'judge', reply: 'No', decoy: 'Yes' };
    if (prompt.includes('You gather passages'))
      return { role: 'searcher', reply: found ? STOP : SEARCH, decoy: DECOY, asked: true };
    return { role: 'generator', reply: found ? 'Canberra' : 'Sydney', decoy: 'Canberra' };
  },
  earns: { 'generator/answer': [0], 'searcher/answer': [1], 'searcher/rag': [0] },
  cutOff: { searcher: 0 },
};
