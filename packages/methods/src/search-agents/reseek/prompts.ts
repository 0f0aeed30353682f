import { SEARCH_PROMPTS } from '../../shared/search';

const LOOP = `You can consult a search engine to answer the question below. Think inside <think></think> before each action. To look something up, write <search>your query</search>; passages then come back inside <information></information>.`;
const RULES = `After a Yes, answer if you now know enough, and search for the rest if not. After a No, do not answer: try another query. Give the answer in a few words inside <answer></answer>.

Question: {{question}}`;

export const prompts = {
  ...SEARCH_PROMPTS,
  judging: `${LOOP} Before anything else, say whether they help: <judge>Yes</judge> or <judge>No</judge>. ${RULES}`,
  labelled: `${LOOP} A label follows that says whether they help: <judge>Yes</judge> or <judge>No</judge>. ${RULES}`,
};
