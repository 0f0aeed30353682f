import type { Context, Demonstration, Rng, Settings } from '@sparring/core';
import type { Ask } from '@sparring/graders';
import { asHit, type Case, casesAbout, drawResident } from '../../shared/search';
import type { DeepVerifierConfig } from './config';
import { playLoop } from './play';

/** What a sound verifier says at each call, when the solver gives `claimed` at first and the right answer after that. */
function replyTo(id: string, { answer, hops: [hop] }: Case, claimed: string): string {
  const said = id.includes('/round/0/') ? claimed : answer;
  const right = said === answer;
  // The verdict is put in words first, which a small model can copy from the check.
  const ruling = `Explanation: It is ${answer}, so ${right ? 'yes' : 'no'}.\nScore: ${right ? 4 : 1}`;
  const search = `<search>${hop?.query}</search>`;
  const replies: [RegExp, string][] = [
    [/(solve|check\/\d+|direct)\/1$/, search],
    [/solve\/\d+$/, `<answer>${said}</answer>`],
    [/summarise/, `Step 1:\nSource 1: ${hop?.query}\nInfo 1: ${answer}`],
    [
      /flag$/,
      right
        ? 'No potential errors found'
        : `Suspicious Behavior 1: It says ${said}.\nPotential Error 1: misinterpretation`,
    ],
    [/ask$/, `Additional Source 1: ${hop?.query}\nAdditional Question 1: Is it ${said}?`],
    [/check/, `It is ${answer}.\n<answer>${right ? 'yes' : 'no'}</answer>`],
    [/direct/, `<answer>\n${ruling}\n</answer>`],
    [/judge$/, ruling],
  ];
  return replies.find(([call]) => call.test(id))?.[1] ?? `Instruction 1: Answer ${answer}.`;
}

/** The real loop is played with these replies, so the examples have the very prompts that the run will use. */
async function workedLoop(settings: Settings<DeepVerifierConfig>, rng: Rng): Promise<Demonstration[]> {
  const kind = rng.int(3);
  const [example, other] = [drawResident(rng), drawResident(rng)].map((resident) => casesAbout(resident)[kind]) as [
    Case,
    Case,
  ];
  const claimed = rng.next() < 0.5 ? example.answer : other.answer;
  const calls: Demonstration[] = [];
  const ask: Ask = async ({ id, messages, read }) => {
    const reply = replyTo(id, example, claimed);
    // The planted mistake is there to be caught, not learnt. A retry's verification would tip the scores towards 4.
    const skipped = id.includes('/round/0/')
      ? /solve\/2$/.test(id) && claimed !== example.answer
      : id.includes('/verify/');
    if (!skipped) calls.push({ role: 'student', messages, reply });
    const value = read({ text: reply, cut: false });
    return value === null ? { ok: false, error: 'The example cannot be read.' } : { ok: true, value };
  };
  const tool = (() => async () => ({
    ok: true,
    value: { hits: example.hops.map(({ passage }) => asHit(passage)) },
  })) as Context['tool'];
  const config = { ...settings.config, maxRounds: Math.min(1, settings.config.maxRounds) };
  await playLoop(
    { ...settings, config, tool, asking: () => ask },
    { id: 'example', question: example.task.question, temperature: 0 },
  );
  return calls;
}

export async function demonstrations({
  count,
  rng,
  config,
  prompt,
}: Settings<DeepVerifierConfig> & { count: number; rng: Rng }): Promise<Demonstration[]> {
  const calls: Demonstration[] = [];
  while (calls.length < count) calls.push(...(await workedLoop({ config, prompt }, rng)));
  return rng.shuffle(calls).slice(0, count);
}
