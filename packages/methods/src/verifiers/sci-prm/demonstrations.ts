import { type Demonstration, type Rng, range, type Settings } from '@sparring/core';
import { stepJson } from '@sparring/graders';
import type { SciPrmConfig } from './config';
import { solveMessages } from './play';

/** Sums of three numbers, in JSON steps if the prompt asks for those and otherwise a step to a line. */
export function demonstrations({
  count,
  rng,
  ...settings
}: Settings<SciPrmConfig> & { count: number; rng: Rng }): Demonstration[] {
  return range(count).map(() => {
    const [a, b, c] = range(3).map(() => 1 + rng.int(9)) as [number, number, number];
    const messages = solveMessages(settings, { question: `What is ${a} + ${b} + ${c}?`, answers: [] });
    const steps = [`${a} + ${b} = ${a + b}`, `${a + b} + ${c} = ${a + b + c}`];
    const objects = [
      ...steps.map((reasoning, t) => stepJson({ reasoning, tool: 'none', details: '' }, t)),
      { final_result: `${a + b + c}` },
    ];
    const inJson = messages.some(({ content }) => content.includes('reasoning_process'));
    const lines = inJson ? objects.map((each) => JSON.stringify(each)) : [...steps, `Answer: ${a + b + c}`];
    return { role: 'policy', messages, reply: lines.join('\n') };
  });
}
