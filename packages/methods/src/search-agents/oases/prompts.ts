export const prompts = {
  search: `Answer the question below with the help of a search engine. Think inside <think></think> before each action. Then either write <search>your query</search>, after which passages come back inside <result></result>, or give the answer in a few words inside <answer></answer>.

Question: {{question}}`,
  notice: 'No searches are left. Think once more, and answer.\n\n',
  probe_system: `You give short answers. Reply with the answer inside <eval></eval> and nothing else.
"Which planet has the most moons?" gets <eval>Saturn</eval>. "Is the Danube longer than the Rhine?" gets <eval>yes</eval>.`,
  probe: `These are the notes of a search so far.

{{state}}

Answer from the notes, and from what you know where they fall short.
Question: {{question}}`,
  probe_first: 'Answer from what you know.\nQuestion: {{question}}',
  probe_opening: '<think></think>',
};
