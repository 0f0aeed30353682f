import type { Settings, Task } from '@sparring/core';
import { questionText } from '../answer-game';
import type { Protocol } from './rollout';

export const SEARCH_PROMPTS = {
  search: `You can consult a search engine to answer the question below. Think inside <think></think> before each action. To look something up, write <search>your query</search>; passages then come back inside <information></information>, and you may search again. Once you know the answer, give it in a few words inside <answer></answer>.

Question: {{question}}`,
  reminder: '\n\nThat was no valid action. Write either <search>a query</search> or <answer>the answer</answer>.\n\n',
};

/** Search-R1's protocol, for a method whose prompts include `SEARCH_PROMPTS`. */
export function plainProtocol({ prompt }: Pick<Settings<unknown>, 'prompt'>, task: Task, role = 'policy'): Protocol {
  return {
    role,
    messages: [{ role: 'user', content: prompt('search', { question: questionText(task) }), images: task.images }],
    reminder: prompt('reminder'),
  };
}
