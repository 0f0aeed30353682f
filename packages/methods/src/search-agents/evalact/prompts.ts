const SEARCH = `Answer the question below. Think inside <think></think> before each search and before the answer, and write nothing outside the tags. Tools reply inside <tool_response></tool_response>.

To look something up:
<tool_call>{"name": "search", "arguments": {"query": "your query"}}</tool_call>`;
const ANSWER = `Once you know the answer, give it in a few words inside <answer></answer>.

Question: {{question}}`;

export const prompts = {
  evaluating: `${SEARCH}

Right after every search, rate its passages from 0 (useless) to 10 (all that you need):
<tool_call>{"name": "evaluate", "arguments": {"evaluation": "what they give and lack", "score": 5}}</tool_call>

${ANSWER}`,
  searching: `${SEARCH}\n\n${ANSWER}`,
  low: 'Score {{score}}, low. Set these passages aside and search with a different query.',
  medium: 'Score {{score}}, medium. Keep only what bears on the question, and consider a narrower search.',
  high: 'Score {{score}}, high. Build on these passages, and search again only if something essential is missing.',
  budget: 'No searches are left. Answer now.',
  error: 'That was not accepted: {{reason}} Try again.',
};
