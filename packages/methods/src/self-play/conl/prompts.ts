export const PERSONAS = [
  'You are a formalist: define every term, and let no step pass without its justification.',
  'You are a pattern-finder: look for symmetry, analogy and a familiar shape before you calculate.',
  'You are a sceptic: assume that the obvious route hides a trap, and hunt for a counterexample.',
  'You are a synthesiser: weigh several approaches and join the strongest part of each.',
  'You are a verifier: confirm each intermediate result by a second, independent route.',
  'You are a decomposer: split the problem into small parts and settle them one by one.',
  'You are an experimenter: try small and extreme cases first, and generalise from what they show.',
  'You are a first-principles builder: set remembered recipes aside and derive what you need from the basics.',
];

const ANSWER_RULE = 'If the question has a short final answer, make the last line inside the tags "ANSWER: <answer>".';

const RANKING_RULE = `Write one comparison a line, as "Agent X > Agent Y" when X's solution is better than Y's; \
"<" and "=" are allowed too. You may include your own solution, and leave out pairs that you cannot decide.`;

export const prompts = {
  persona: `You are Agent {{agent}}, one of {{agents}} agents who work on the same question and review each other's work.
{{persona}}`,

  propose: `Question:
{{question}}

Work out your own solution, and write all of it between <initial_solution> and </initial_solution>. ${ANSWER_RULE}`,

  critique: `Question:
{{question}}

The agents' solutions:

{{solutions}}
{{rankings}}
First compare the solutions, between <blind_ranking> and </blind_ranking>. ${RANKING_RULE}

Then, between <critique> and </critique>, point out faults that their authors could mend. Begin what you say to an \
agent with <target>Agent K</target>, where K is its number. Each agent reads only the part aimed at it. Say exactly \
which step fails and why, and do not address yourself.`,

  earlierRankings: `
The comparisons made so far by other agents:

{{rankings}}
`,

  revise: `Question:
{{question}}

The agents' solutions:

{{solutions}}

What other agents said about yours:

{{critiques}}

Mend what they rightly fault, and defend what they wrongly fault. Write a solution that stands on its own, with any \
defence inside it, between <revised_solution> and </revised_solution>. ${ANSWER_RULE}`,

  noCritiques: 'Nobody criticised it.',

  noSolution: '(It gave no solution.)',

  verdict: `Question:
{{question}}

The agents' revised solutions:

{{solutions}}

Compare them for correctness and soundness, between <final_ranking> and </final_ranking>. ${RANKING_RULE}`,

  summarizeSolution: `Shorten the solution below to well under {{tokens}} tokens. Keep its line of argument, its \
mistakes and its final answer as they are. Reply with the shorter version alone.

{{text}}`,

  summarizeCritique: `Shorten the critique below to well under {{tokens}} tokens. Keep each separate objection, and add \
none. Reply with the shorter version alone.

{{text}}`,

  selfRefine: `Question:
{{question}}

Your last solution:

{{solution}}

Review it for faults. Then write an improved solution between <revised_solution> and </revised_solution>. ${ANSWER_RULE}`,

  debate: `Question:
{{question}}

The agents' latest solutions:

{{solutions}}

You are Agent {{agent}}. Weigh the others' reasoning against your own. Then write the solution that you now believe \
between <revised_solution> and </revised_solution>. ${ANSWER_RULE}`,
};
