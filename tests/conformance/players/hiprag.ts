import { australiaData, PASSAGE } from '../australia';
import type { Player } from '../player';

const SEARCH =
  'It goes inside <answer></answer>, but I do not know it.</reasoning>\n<search>capital of Australia</search>';
const END = `It is Canberra.</conclusion>\n</step>
<step><reasoning>The passage says so.</reasoning><conclusion>Canberra it is.</conclusion></step>
</think>\n\n<answer>Canberra</answer>`;

const truth = (role: string, holds: boolean) => ({
  role,
  reply: `So it seems.\n<answer>${holds ? 'True' : 'False'}</answer>`,
  decoy: `<answer>${holds ? 'False' : 'True'}</answer>`,
});

export const player: Player = {
  method: 'hiprag',
  models: ['policy', 'judge'],
  spec: async (platform) => ({
    data: await australiaData(platform),
    config: { groupSize: 2 },
    training: { steps: 1, batchSize: 1 },
  }),
  move(prompt) {
    if (prompt.includes('Two statements follow')) return truth('equivalence', !prompt.includes('Sydney'));
    if (prompt.includes('One step of a longer argument')) return truth('verifier', true);
    if (prompt.includes('from your own knowledge')) return { role: 'closed book', reply: 'Sydney', decoy: 'Canberra' };
    // The steps are the thought, which the opening has begun.
    return { role: 'policy', reply: prompt.includes(PASSAGE) ? END : SEARCH };
  },
  earns: { 'policy/answer': [1], 'policy/format': [1], 'policy/bonus': [1] },
  cutOff: { policy: 0 },
};
