import type { Message, Settings } from '@sparring/core';
import { ANSWER_PROMPT } from '../../shared/answer-game';
import type { EvoEnvConfig } from './config';
import { ALLOWED_IMPORTS } from './program';

export const prompts = {
  generator: `Write a new reasoning environment: a Python class that makes problems of one kind and checks answers to them.

Subclass VerifiableEnvironment and define:
- prompt_template: the wording of the problem, as a class attribute.
- _generate(self, seed, difficulty): build one instance and set self.ref_answer to a number, a string or a flat list. Take all randomness from random.Random(seed). Difficulty runs from 0 to {{maxDifficulty}} and must make the instance harder.
- _prompt_generate(self): return the problem as text. It must hold all that a solver needs, say how to write the answer, and not give the answer away.
- _process(self, response): parse the solver's final answer, in which a list has spaces between its items. Return None if it is malformed.
- scorer(self, parsed): return a score from 0 to 1. Only a fully right answer gets 1.

You may import only {{imports}}. An instance must be built in well under a second.
The best environment is easy for code to check and hard to solve by reasoning: a strong solver should get about {{target}}% of its problems right. Its idea must differ from those of the examples, not just its story.

Examples:

{{examples}}

Give the whole of your environment in one \`\`\`python block.`,
  solver: `{{question}}

Reason step by step, then put the final answer, and nothing else, between <answer> and </answer>.`,
  reviewer: `The program below will make training problems and score answers to them, so a bug in it would teach wrong answers. Decide whether it is sound.

{{source}}

Some instances, each with its reference answer and the scores that the program gave to trial answers:

{{evidence}}

Work through four checks:
1. Data flow: does the prompt show all the data that the reference depends on, and the same data, without revealing the answer?
2. Trace: solve one instance from its prompt alone. Do you reach the reference?
3. Algorithm: does the code compute what the prompt asks, in edge cases too?
4. Scorer: does every right answer get 1, and no wrong one?

End with <verdict>correct</verdict> or <verdict>has_bugs</verdict>.`,
  answer: ANSWER_PROMPT,
  compactGenerator: '{{examples}}\nWrite a different task.',
  compactSolver: '{{question}}',
};

interface Request {
  messages: Message[];
  opening?: string;
  stop?: string[];
}

const FENCE = '```';
export const COMPACT_HEAD = 'class Task(IntegerEnvironment):\n    prompt_template = "';
export const COMPACT_SOLVER = { opening: 'Answer:', stop: ['\n'] };

export const fenced = (source: string) => `${FENCE}python\n${source.trim()}\n${FENCE}`;

export function generatorRequest({ config, prompt }: Settings<EvoEnvConfig>, sources: string[]): Request {
  const compact = config.style === 'compact';
  const content = prompt(compact ? 'compactGenerator' : 'generator', {
    examples: sources.map(fenced).join('\n\n'),
    imports: ALLOWED_IMPORTS.join(', '),
    maxDifficulty: config.maxDifficulty,
    target: Math.round(100 * config.targetPassRate),
  });
  const forced = compact && { opening: `${FENCE}python\n${COMPACT_HEAD}`, stop: [FENCE] };
  return { messages: [{ role: 'user', content }], ...forced };
}

/** Takes the rendered problem and nothing else, so the solver cannot be shown code, state or reference. */
export function solverRequest({ config, prompt }: Settings<EvoEnvConfig>, question: string): Request {
  const compact = config.style === 'compact';
  const content = prompt(compact ? 'compactSolver' : 'solver', { question });
  return { messages: [{ role: 'user', content }], ...(compact && COMPACT_SOLVER) };
}
