import { CALL_PROMPTS, type Part } from '../../shared/proposing';

export const EXAMINER: Part = { role: 'examiner', prompt: 'examiner', tags: ['question', 'answer'] };
export const STUDENT: Part = { role: 'student', prompt: 'student', tags: ['answer'] };

export const prompts = {
  ...CALL_PROMPTS,
  examiner: `Set a question of {{hops}} hop(s) for someone who can search the same collection as you. Take an entity from the passage below as the first link, and make exactly {{searches}} search(es), each leading from one link to the next. The question may name the first link only, and must have one short answer: the last link.
{{tools}}
Finish with <question>the question</question><answer>its answer</answer>.

Passage ({{title}}): {{passage}}`,
  student: `Answer the question, searching as often as you need.
{{tools}}
Finish with a few words inside <answer></answer>.

Question: {{question}}`,
  teacher: `Here is how the question below was made:
{{privileged}}

Now solve it as one who has seen none of that. Do not use or mention the source or the answer: each query must follow from the question and from the results so far.
{{tools}}
Finish with a few words inside <answer></answer>.

Question: {{question}}`,
};
