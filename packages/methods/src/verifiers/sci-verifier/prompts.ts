import type { Message, Settings, Task } from '@sparring/core';
import { candidateOf, VERIFIER_PROMPTS, verifierMessages } from '@sparring/graders';
import { templateOf } from '../../shared/asking';
import { domainOf } from '../../shared/verdict-training';
import type { SciVerifierConfig } from './config';

export const prompts = {
  ...VERIFIER_PROMPTS,
  respond: '{{question}}\n\nSolve it, and put the result in \\boxed{}. If it has several parts, give each its own box.',
  rewrite: `Below are a question and its answer. Write the same answer in {{count}} other forms, each of which an expert would accept as equal to it. Ways to vary it: {{families}}.

Question: {{question}}
Answer: {{reference}}

Give one form a line, like this, and nothing else:
<the way in which it was varied>: \\boxed{<the form>}`,
};

const MATHS =
  'intervals, inequalities or sets; factoring or expanding; partial fractions; identities of trigonometry and logarithms; series; substitution; decimals; degrees or radians';
const FAMILIES: [RegExp, string][] = [
  [/math|algebra|geometry|calculus|number|probab/i, MATHS],
  [/phys/i, `other units; dimensions; scientific notation; ${MATHS}`],
  [
    /chem/i,
    'IUPAC name, common name, formula, SMILES or InChI; salts and tautomers; temperature scales; a yield as a percentage or a fraction; another route to the same product',
  ],
  [
    /bio/i,
    'one-letter or three-letter residues; FASTA or plain sequence; U or T; dot-bracket, CT, BPseq or a list of pairs; PDB or a contact map; independent actions in another order',
  ],
];

export function familiesFor(task: Task): string {
  const own = FAMILIES.find(([domain]) => domain.test(domainOf(task)))?.[1];
  return own ?? 'paraphrase; synonyms; another order; a list; another notation or unit';
}

export function askAbout(
  settings: Settings<SciVerifierConfig>,
  task: Task,
  response: string,
  name = settings.config.prompt,
): Message[] {
  return verifierMessages(templateOf(settings, prompts, name), task, candidateOf(response, settings.config.candidate));
}
