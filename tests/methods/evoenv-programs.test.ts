import { readFileSync } from 'node:fs';
import type { Context } from '@sparring/core';
import { PythonSandbox } from '@sparring/tools';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { evoenvConfig } from '../../packages/methods/src/self-play/evoenv/config';
import { program } from '../../packages/methods/src/self-play/evoenv/fixtures/programs';
import { runEach, scoredSchema } from '../../packages/methods/src/self-play/evoenv/program';
import { builtInSeeds, pythonFile } from '../../packages/methods/src/self-play/evoenv/sources';
import { validate } from '../../packages/methods/src/self-play/evoenv/validate';

// These tests run side by side, so each one's time includes its wait for a process.
vi.setConfig({ testTimeout: 600_000 });

const sandbox = new PythonSandbox();
afterAll(() => sandbox.close());

const tool: Context['tool'] =
  () =>
  async ({ input }) => ({ ok: true, value: await sandbox.run(input) });
const ctx = { config: evoenvConfig.parse({}), tool };
const validated = async (source: string) => (await validate(ctx, { id: 'test' }, source)).validation;

describe('the built-in seeds', () => {
  const seeds = builtInSeeds();

  it('agree with brute force at every difficulty, and give 1 to every right answer', async () => {
    const { result, error } = await sandbox.run({
      source: pythonFile('environment'),
      harness: readFileSync(
        new URL('../../packages/methods/src/self-play/evoenv/fixtures/brute_force.py', import.meta.url),
        'utf8',
      ),
      arguments: { seeds, perDifficulty: 20 },
      timeoutMs: 120_000,
    });
    expect(error).toBeUndefined();
    expect(seeds).toHaveLength(10);
    expect(result).toEqual(Object.fromEntries(seeds.map(({ name }) => [name, { checked: 100, wrong: [] }])));
  });

  it.concurrent.each(seeds)('$name passes all five layers', async ({ source }) => {
    const { level, fault } = await validated(source);
    expect({ level, fault }).toEqual({ level: 5 });
  });
});

describe('validation', () => {
  it.concurrent.each([
    [
      'a missing method',
      0,
      'does not define _prompt_generate',
      'class A(VerifiableEnvironment):\n  def _generate(s, a, b): pass',
    ],
    [
      'state carried between instances',
      2,
      'another state',
      `calls = []\n${program('x', 'calls.append(1); self.count = len(calls)')}`,
    ],
    [
      'a difficulty that changes nothing',
      3,
      'with the difficulty',
      program('x').replace('draw(seed, difficulty', 'draw(seed, 0'),
    ],
    [
      'a parser that leaks',
      4,
      'hands back the reference',
      program('x', '', 'def _process(self, r): return self.ref_answer'),
    ],
    ['a scorer that refuses its reference', 4, 'not 1', program('x', '', 'def scorer(self, p): return 0')],
    [
      'marks for nonsense',
      4,
      'malformed answer',
      program(
        'x',
        '',
        'def _process(self, r): return r\n    def scorer(self, p): return 1 if p == str(self.ref_answer) else 0.1',
      ),
    ],
  ])('stops %s at level %i', async (_, level, reason, source) => {
    expect(await validated(source)).toMatchObject({ level, fault: { reason: expect.stringContaining(reason) } });
  });

  const task = (generate: string, parse: string, score = 'float(p == self.ref_answer)') => `import random
class Task(VerifiableEnvironment):
    prompt_template = "Solve {}. If there are none write NONE."
    def _generate(self, seed, difficulty):
        rng = random.Random(seed)
        ${generate}
    def _prompt_generate(self): return self.prompt_template.format(self.x)
    def _process(self, r): return ${parse}
    def scorer(self, p): return ${score}`;
  const SEVENS =
    'self.x = [rng.randint(1, 99) for _ in range(4 + 3 * difficulty)]; self.ref_answer = [x for x in self.x if x % 7 == 0]';
  const YES_NO =
    'yes = rng.random() < 0.5; self.x = 7 * rng.randint(10, 100 ** (1 + difficulty)) + (not yes); self.ref_answer = "YES" if yes else "NO"';

  it.concurrent.each([
    [
      'its own stub of the base class',
      `class VerifiableEnvironment: pass\n${task('self.x = self.ref_answer = rng.randint(0, 99) + difficulty', 'int(r)')}`,
    ],
    ['a word for the empty list', task(SEVENS, '[] if r == "NONE" else [int(w) for w in r.split()] or None')],
    ['nothing for the empty list', task(SEVENS, '[int(w) for w in r.split()]')],
    [
      'credit by position',
      task(
        'self.x = "".join(rng.choices("key ab", k=8 + difficulty)) + "z"; self.ref_answer = self.x[::-1].strip()',
        'r or None',
        'sum(a == b for a, b in zip(p, self.ref_answer)) / max(len(p), len(self.ref_answer))',
      ),
    ],
    ['yes or no', task(YES_NO, 'r if r in ("YES", "NO") else None')],
    ['yes or no, read by its first letter', task(YES_NO, '{"Y": "YES", "N": "NO"}.get(r[:1])')],
  ])('passes %s', async (_, source) => {
    const { level, fault } = await validated(source);
    expect({ level, fault }).toEqual({ level: 5 });
  });

  it.concurrent.each([
    ['takes any nonsense for the empty list', task(SEVENS, '[int(w) for w in r.split() if w.isdigit()]')],
    ['pays yes and no alike', task(YES_NO, 'r if r in ("YES", "NO") else None', '1')],
  ])('stops a program that %s', async (_, source) => {
    expect((await validated(source)).level).toBe(4);
  });

  it('leaves comments, docstrings and layout out of the code that is embedded', async () => {
    const { description } = await validated(program('x', '"""Novel!"""  # so novel\n        print( 1/0 )'));
    expect(description?.body).toBe(
      "topic = 'x'\na, b = self.draw(seed, difficulty, 2)\nself.ref_answer = a + b\nprint(1 / 0)",
    );
  });
});

it('blames a hang or a non-finite score on that answer alone', async () => {
  const source = program(
    'x',
    '',
    'def scorer(self, p):\n        while p == 2: pass\n        return float("nan") if p == 3 else p / 10',
  );
  const jobs = ['1', '2', '3', '4'].map((response) => ({ seed: 0, difficulty: 0, response }));
  const steps = await runEach(
    { ...ctx, config: { ...ctx.config, sandboxSeconds: 2 } },
    { id: 'test' },
    source,
    jobs,
    scoredSchema,
  );
  expect(steps.map(({ value, error }) => error ?? value.score)).toEqual([
    0.1,
    'The program ran out of time.',
    'ArithmeticError: the score is nan',
    0.4,
  ]);
});
