import type { Player } from '../player';
import { call, FACT, proposingSpec, QUESTION, RIGHT, WRONG } from '../tool-players';

const EVIDENCE = `<evidence>“${FACT}”</evidence>`;

export const player: Player = {
  method: 'eve-agent',
  models: ['proposer', 'solver'],
  // Brevity counts tokens, in which vocabularies differ. So long a limit makes it 1 for all.
  spec: (platform) => proposingSpec(platform, { verifierSamples: 1, evidenceTokens: 1_000_000 }),
  move(prompt, { index }) {
    if (prompt.endsWith('<answer>'))
      return { role: 'scorer', reply: `${prompt.includes('Evidence:') ? 'Ilse Roth' : 'Hans Meyer'}</answer>` };
    const role = prompt.includes('Set a ') ? 'proposer' : 'solver';
    const said = { role, asked: true, decoy: `<question>Who else?</question>${WRONG}<evidence>None.</evidence>` };
    if (prompt.includes('Doc 1('))
      return {
        ...said,
        reply: `${EVIDENCE}\n${RIGHT}${role === 'proposer' ? `<question>${QUESTION}</question>` : ''}`,
      };
    return { ...said, reply: index === 0 ? call('search', { query_list: ['mayor'] }) : WRONG };
  },
  earns: {
    'proposer/format': [1],
    'proposer/difficulty': [1],
    'proposer/gain': [1],
    'proposer/brevity': [1],
    'solver/answer': [0, 1],
    'solver/evidence': [0, 1],
  },
  cutOff: { proposer: 0, solver: 0 },
};
