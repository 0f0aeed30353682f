import type { Player } from '../player';
import { call, proposingSpec, QUESTION, RIGHT, WRONG } from '../tool-players';

export const player: Player = {
  method: 'pi-play',
  models: ['examiner', 'student'],
  spec: proposingSpec,
  move(prompt, { index }) {
    const role = prompt.includes('Set a question') ? 'examiner' : 'student';
    const said = { role, asked: true, decoy: `<question>Who else?</question>${WRONG}` };
    if (prompt.includes('Doc 1('))
      return { ...said, reply: role === 'examiner' ? `${RIGHT}\n<question>${QUESTION}</question>` : RIGHT };
    return { ...said, reply: index === 0 ? call('search', { query_list: ['mayor'] }) : WRONG };
  },
  // One try of two is right: (2 − 1) / (2 − 1).
  earns: { 'examiner/format': [1], 'examiner/difficulty': [1], 'student/answer': [0, 1] },
  cutOff: { examiner: 0, student: 0 },
};
