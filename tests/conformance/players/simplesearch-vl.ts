import type { Move, Player } from '../player';
import { call, corpusOf, questionsOf, WRONG } from '../tool-players';

const SUMMARY = 'The page names Ilse Roth.';
const verdict = (role: string, reply: object, decoy: object): Move => ({
  role,
  reply: JSON.stringify(reply),
  decoy: JSON.stringify({ ...reply, ...decoy }),
});

export const player: Player = {
  method: 'simplesearch-vl',
  models: ['policy', 'teacher', 'auditor', 'judge'],
  spec: async (platform) => ({
    data: { train: await questionsOf(platform), corpus: await corpusOf(platform) },
    config: { groupSize: 2, topK: 1, imageSearch: false, sftRows: 1, sftEpochs: 1, adaptive: { enabled: false } },
    training: { steps: 1, batchSize: 1 },
  }),
  move(prompt, { updates }) {
    if (prompt.includes('Look at the question below'))
      return verdict('teacher', { factoid: true, ambiguous: false, answer: '' }, { factoid: false });
    if (prompt.includes('Below is a record')) {
      const thinking = ['Search.', 'Read.', 'Answer.'];
      return verdict('auditor', { reason: 'Sound.', keep: true, thinking, answer: 'Ilse Roth' }, { keep: false });
    }
    if (prompt.includes('Below is a web page')) return { role: 'summariser', reply: SUMMARY, decoy: 'Nothing.' };
    if (!prompt.includes('You answer questions by research'))
      return verdict('judge', { reason: 'The same person.', correct: true }, { correct: false });
    // The policy plays only after fine-tuning.
    const said = { role: updates > 0 ? 'policy' : 'teacher', asked: true, decoy: WRONG };
    if (prompt.includes(SUMMARY)) return { ...said, reply: '<answer>Mrs Roth</answer>' };
    const url = /\((corpus:[^)]+)\)/.exec(prompt)?.[1];
    const reply = url ? call('visit', { url: [url], goal: 'the mayor' }) : call('text_search', { query: ['mayor'] });
    return { ...said, reply };
  },
  earns: { 'teacher/answer': [1], 'policy/answer': [1], 'policy/format': [1] },
  cutOff: { policy: 0 },
  seesThoughts: ['auditor'],
};
