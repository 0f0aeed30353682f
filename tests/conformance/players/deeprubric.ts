import type { Player } from '../player';
import { call, corpusOf, FACT, WRONG } from '../tool-players';

const criteria = [1, 2, 3, 4, 5].map((i) => ({ type: 'logical', description: `Point ${i}`, weight: 1 }));

/** By a phrase of its prompt: who replies, with what, and with which decoy. */
const VERDICTS: [string, string, (prompt: string) => object, object][] = [
  ['From each passage', 'builder', () => ({ statements: [FACT] }), { statements: [] }],
  ['Would further', 'builder', () => ({ reason: 'Enough.', stop: true }), { reason: 'No.', stop: false }],
  ['short search queries', 'builder', () => ({ queries: ['mayor'] }), { queries: [] }],
  [
    'Below are the leaves',
    'builder',
    (prompt) => ({
      leaves: [/Leaf ([\d.]+):/.exec(prompt)?.[1]],
      merging: 'One leaf.',
      question: `Tell of ${/tree on "(\w+)/.exec(prompt)?.[1]}.`,
      criteria,
    }),
    { leaves: [] },
  ],
  ['Check a research', 'auditor', () => ({ reason: 'Fine.', decision: 'KEEP' }), { reason: 'No.', decision: 'DROP' }],
  ['Rate how well', 'judge', () => ({ reason: 'Mostly.', score: 3 }), { reason: 'No.', score: 0 }],
  ['bear out', 'judge', () => ({ reason: 'All.', support: 'full' }), { reason: 'No.', support: 'none' }],
  ['bear on any', 'judge', () => ({ reason: 'Yes.', relevant: true }), { reason: 'No.', relevant: false }],
];

// One supported claim from one source: 0.6 + 0.4 × (0.7 + 0.1 × 0.3 + 0.2 / 6). One call of six.
const TERMS = { rubric: [0.75], format: [1], citations: [0.905], search: [0.167] };

export const player: Player = {
  method: 'deeprubric',
  models: ['policy', 'builder', 'auditor', 'teacher', 'judge'],
  spec: async (platform) => ({
    data: { corpus: await corpusOf(platform) },
    config: { trees: 2, branching: [1], groupSize: 2, topK: 1, sftQuestions: 1, sftEpochs: 1 },
    training: { steps: 1, batchSize: 1 },
  }),
  move(prompt, { updates }) {
    const [, role, reply, decoy] = VERDICTS.find(([phrase]) => prompt.includes(phrase)) ?? [];
    if (role && reply) return { role, reply: JSON.stringify(reply(prompt)), decoy: JSON.stringify(decoy) };
    // The policy plays only after the cold start.
    const said = { role: updates > 0 ? 'policy' : 'teacher', asked: true, decoy: WRONG };
    const report = `<answer><cite id="S1">${FACT}</cite></answer>`;
    return { ...said, reply: prompt.includes('<snippet') ? report : call('search', { query: ['mayor'] }) };
  },
  earns: Object.fromEntries(
    ['teacher', 'policy'].flatMap((role) => Object.entries(TERMS).map(([term, values]) => [`${role}/${term}`, values])),
  ),
  cutOff: { policy: 0 },
};
