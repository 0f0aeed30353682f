const CRITERION =
  '{"type": "factual" | "logical", "description": "…", "weight": <0 to 1>, "leaves": ["<id>"], "evidence": ["…"]}';

export const prompts = {
  extract: `From each passage take one to three facts that bear on the query, each as a sentence that stands alone. Leave out passages that have none.

Query: {{query}}

{{passages}}

Reply with one JSON object: {"statements": ["…"]}`,
  gate: `A research tree has reached the query below by the path: {{path}}. Would further sub-questions find something new that matters to the topic?

Query: {{query}}
Found so far:
{{statements}}

Reply with one JSON object: {"reason": "<one sentence>", "stop": <true or false>}`,
  expand: `Write at most {{count}} short search queries that take the research further, without overlapping each other or the path so far: {{path}}. Between them, cover a comparison, a risk and a matter of quantity.

Query: {{query}}
Found so far:
{{statements}}

Reply with one JSON object: {"queries": ["…"]}`,
  synthesise: `Below are the leaves of a research tree on "{{topic}}". Choose about five that belong together, and merge them upward into one open research question that needs all of them. The question must not give away its criteria. Then write at least five criteria for a report that answers it. A factual criterion quotes evidence from the chosen leaves; a logical one asks for synthesis or comparison, and has none.

{{leaves}}

Reply with one JSON object: {"leaves": ["<id>"], "merging": "<how they were chosen and merged>", "question": "…", "criteria": [${CRITERION}]}`,
  audit: `Check a research question and its rubric against the leaves that they were made from. Do the criteria fit the question? Does the question need real research? Is each criterion clear and single? Does the evidence suffice? Is the merging true to the leaves? Are the weights sensible? Keep it, drop it, or revise it to five to eight criteria that draw on these leaves alone.

{{leaves}}

{{draft}}

Reply with one JSON object: {"issues": ["<a short tag for each fault>"], "reason": "…", "decision": "KEEP" | "REVISE" | "DROP", "question": "<if revised>", "criteria": [${CRITERION}]}`,
  criteria: `Write five to eight criteria for a report that answers the question.

Question: {{question}}

{{passages}}

Reply with one JSON object: {"criteria": [{"type": "factual" | "logical", "description": "…", "weight": <0 to 1>, "evidence": ["…"]}]}`,
  research: `Research the question and write a report on it. In each turn, think inside <think></think>, and then either call one tool or give the report.

<tool_call>{"name": "search", "arguments": {"query": ["…"]}}</tool_call> searches; the name "scholar" searches for papers.
<tool_call>{"name": "browse", "arguments": {"url": "…"}}</tool_call> opens a result.

Put the report inside <answer></answer>. Wrap each claim in <cite id="S1,S2">the claim</cite>, with the ids of the results that support it.

Question: {{question}}`,
  bad_call: 'That turn held neither a tool call that can be run nor a report.',
  unknown_page: 'Only the address of an earlier result can be opened.',
  last_turn: 'No more tools can be called. Write the report now.',
};
