import { generationsOf, isActive, type Panel, type RunStatus, totalReward } from '@sparring/core';
import { type ReplyRequest, scriptedText } from '@sparring/models/scripted';
import { SandboxOutage } from '@sparring/tools';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { evoenv } from '../../packages/methods/src/self-play/evoenv';
import { program } from '../../packages/methods/src/self-play/evoenv/fixtures/programs';
import { fenced } from '../../packages/methods/src/self-play/evoenv/prompts';
import { fakeContext } from '../../packages/methods/src/shared/testing/fake-context';
import { startTestPlatform, type TestPlatform } from '../support/platform';

const PATIENCE_MS = 1_200_000;
vi.setConfig({ testTimeout: PATIENCE_MS, hookTimeout: PATIENCE_MS });

/** Each is built to be stopped at one place, which the candidate view must name. */
const CANDIDATES: [source: string | null, decision: RegExp][] = [
  [null, /^Stopped at L1.*no finished python block/],
  ['class Task(:', /^Stopped at L1.*SyntaxError/],
  [program('x', 'import os'), /^Stopped at L1.*os may not be imported/],
  [program('x', '1 / (4 - difficulty)'), /^Stopped at L2.*difficulty 4: ZeroDivisionError.*line 7/],
  [program('x', 'while True: pass'), /^Stopped at L2.*out of time/],
  [program('x', 'x = [bytearray(10**7) for _ in range(500)]'), /^Stopped at L2.*MemoryError/],
  [
    program('x', 'import random\n        while True: random._os.write(1, b"x" * 9999)'),
    /^Stopped at L2.*printed too much/,
  ],
  [program('x', 'import random; self.ref_answer = random.randint(0, 999)'), /^Stopped at L3.*another reference/],
  [program('x', 'self.ref_answer = 7'), /^Stopped at L4.*reference does not change/],
  [program('x', '', 'def scorer(self, parsed): return 1'), /^Stopped at L5.*0% of perturbed/],
  [program('easy'), /^Too easy/],
  [program('hard'), /^Too hard/],
  [program('copy'), /^Not novel: too like origin/],
  [program('buggy'), /^Rejected in review/],
  [program('twin'), /^Duplicate/],
  [program('good'), /^Admitted as step1_/],
];
const GOOD = CANDIDATES.length - 1;

const TOPICS = [/origin|copy/, /good|twin/, /buggy/, /easy/, /hard/, /./];
const embed = (text: string) => TOPICS.map((_, i) => Number(i === TOPICS.findIndex((topic) => topic.test(text))));

/** The solver gets one in this many right. */
const ONE_IN: Record<string, number> = { easy: 1, hard: Infinity, twin: 2 };
const asked: Record<string, number> = {};
let written: (string | null)[] = [];

function reply({ prompt, index, updates }: ReplyRequest): string {
  if (prompt.includes('Write a new reasoning environment')) {
    const source = updates === 0 && written[index];
    return source ? `Here it is.\n${fenced(source)}` : 'I have no idea.';
  }
  if (prompt.includes('<verdict>'))
    return `<verdict>${prompt.includes('buggy') && index === 1 ? 'has_bugs' : 'correct'}</verdict>`;
  const [, word = '', a, b] = /(\w+): what is (\d+) \+ (\d+)/.exec(prompt) ?? [];
  asked[word] = (asked[word] ?? 0) + 1;
  const sum = asked[word] % (ONE_IN[word] ?? 4) === 0 ? Number(a) + Number(b) : -50;
  return word === 'exam' ? `\\boxed{${Number(a) + Number(b)}}` : `<answer>${sum}</answer>`;
}

let platform: TestPlatform;
beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply, embed } });
});
afterAll(() => platform?.stop());
afterEach(() => vi.restoreAllMocks());

const spec = (config: object, rest: object = {}) => ({
  method: 'evoenv',
  models: { policy: {}, embedder: { cluster: 'chat', name: 'embedder' } },
  config: {
    builtInSeeds: false,
    seeds: [{ name: 'origin', source: program('origin') }],
    generatorPrompts: 1,
    generatorGroupSize: 2,
    solverGroupSize: 4,
    solverTokens: 100,
    sandboxSeconds: 3,
    sandboxMemoryMb: 64,
    ...config,
  },
  training: { steps: 1, batchSize: 2 },
  ...rest,
});

/** Dozens of sandbox processes take longer on a busy machine than the platform's own wait allows. */
async function ended(runSpec: Record<string, unknown>) {
  const id = await platform.launch(runSpec);
  const isOver = async () =>
    !isActive((await platform.db.prisma.run.findUniqueOrThrow({ where: { id } })).status as RunStatus);
  await vi.waitUntil(isOver, { timeout: PATIENCE_MS, interval: 500 });
  return platform.result(id);
}

const rowsOf = (panels: Panel[], title: string) =>
  (panels.find((panel) => panel.title === title) as any).rows as any[][];

describe('a run with a candidate for every layer and gate', () => {
  let run: Awaited<ReturnType<TestPlatform['run']>>;
  let view: any;
  const played = (game: string) => run.episodes.filter(({ problem }) => problem.game === game);

  beforeAll(async () => {
    written = CANDIDATES.map(([source]) => source);
    const exam = await platform.dataset('exam', 'tasks', [{ question: 'exam: what is 2 + 3?', answers: ['5'] }]);
    const audit = [{ source: program('buggy'), correct: false }];
    run = await ended(
      spec(
        { generatorGroupSize: CANDIDATES.length, maxEpochs: 1, rotateEvery: 2, audit },
        { training: { steps: 3, batchSize: 8 }, evaluation: { datasets: { exam } } },
      ),
    );
    expect([run.status, run.message ?? '']).toEqual(['completed', '']);
    view = { config: evoenv.config.parse((run.run.spec as any).config), state: run.state };
  });

  it('stops each where it was built to fail, and admits the good one', () => {
    const before = { ...run.state, environments: run.state.environments.slice(0, 1) };
    const panels = evoenv.games.generator!.panels!(played('generator')[0]!, {
      ...view,
      state: before,
      nextState: run.state,
    });
    expect(rowsOf(panels, 'Candidates').map((row) => row.at(-1).text)).toEqual(
      CANDIDATES.map(([, decision]) => expect.stringMatching(decision)),
    );
    expect(run.state.funnel).toEqual({
      written: 48,
      L1: 13,
      L2: 9,
      L3: 8,
      L4: 7,
      L5: 6,
      calibrated: 4,
      novel: 3,
      reviewed: 2,
      admitted: 1,
    });
    expect(run.state.calibrations).toEqual([1, 0, 3, 0, 1, 0, 0, 0, 1]);
  });

  it('pays a candidate that review rejects as much as the one admitted', () => {
    const paid = (i: number) => totalReward(played('generator')[0]!.rewards, `generator/${i}`);
    expect(paid(GOOD)).toBeCloseTo(0.9692 + 2.75, 3);
    expect(paid(GOOD - 2)).toBe(paid(GOOD));
    expect([paid(0), paid(4)]).toEqual([-1, -0.5]);
  });

  it('solves the good one, then retires it with its code unchanged', () => {
    const [seed, good] = run.state.environments;
    expect(run.state.environments).toHaveLength(2);
    expect(seed.status).toBe('active');
    expect(good).toMatchObject({
      source: program('good'),
      parents: ['origin'],
      step: 1,
      passRate: 0.25,
      history: [[2, 0.25]],
      status: 'retired',
      leftAt: 2,
    });
    expect(
      played('solver')
        .filter(({ problem }) => problem.key !== 'origin')
        .map(({ step, problem }) => [step, problem.key]),
    ).toEqual([[2, good.id]]);
    expect(played('generator')[2]!.problem.input.examples).toContain(good.id);
  });

  it('shows the solver the rendered problem and nothing else', () => {
    const shown = run.episodes.flatMap(generationsOf).filter(({ role }) => role === 'solver');
    expect(shown).toHaveLength(6 * 8 + 3 * 8 * 4);
    for (const { messages } of shown) {
      const content = messages.map((message) => message.content.replace(/^\w+: what is \d+ \+ \d+\?/, '{{question}}'));
      expect(content).toEqual([evoenv.prompts.solver]);
    }
  });

  it('trains both roles, but no calibration or review', () => {
    const trained = platform.server.updates[0]!.passes.flatMap(({ data }) => data).map(({ tokens }) =>
      scriptedText(tokens),
    );
    const kinds = trained.map((text) => /^<\|im_start\|>user\n(\w+)/m.exec(text)?.[1]);
    expect(new Set(kinds)).toEqual(new Set(['Write', 'origin']));
    expect(run.metrics['generator/advantage']![0]![1]).toBeGreaterThan(0);
    expect(run.metrics['solver/advantage']![0]![1]).toBeGreaterThan(0);
  });

  it('charts the pool, the audit and held-out accuracy', () => {
    expect(run.metrics).toMatchObject({
      'pool/size': [
        [1, 2],
        [2, 1],
        [3, 1],
      ],
      'generator/distinct': [[1, 1]],
      'funnel/L5': [
        [1, 6 / 16],
        [2, 0],
        [3, 0],
      ],
      'audit/any_reject/recall': [
        [1, 1],
        [2, 1],
      ],
      'audit/majority/recall': [
        [1, 0],
        [2, 0],
      ],
      'eval/exam/accuracy': [
        [0, 1],
        [3, 1],
      ],
    });
    const panels = evoenv.overview!({ ...view, series: run.metrics });
    expect(rowsOf(panels, 'Pool').map((row) => row[2].text)).toEqual(['active', 'retired at step 2']);
    expect(panels.find(({ title }) => title === 'Lineage')).toMatchObject({
      nodes: [{ label: 'origin', children: [{ label: run.state.environments[1].id }] }],
    });
    expect(panels.find(({ kind }) => kind === 'matrix')).toMatchObject({
      rows: ['arithmetic'],
      columns: ['Seeds', '1'],
      values: [[1, 1]],
    });
  });

  it('samples a problem from the pool view', async () => {
    const { action } = rowsOf(evoenv.overview!({ ...view, series: {} }), 'Pool')[1]!.at(-1);
    const tool =
      () =>
      async ({ input }: any) => ({ ok: true as const, value: await platform.services.sandbox.run(input) });
    const ctx = fakeContext(evoenv, { ...view, tool });
    const [{ text, note }] = (await evoenv.actions![action.name]!(ctx, action.input)) as any;
    const [, a, b] = /^good: what is (\d+) \+ (\d+)\?$/.exec(text)!;
    expect(note).toBe(`Reference: ${Number(a) + Number(b)}`);
    await expect(evoenv.actions!.sample!(ctx, { environment: 'none' })).rejects.toThrow('no environment "none"');
  });

  it('gives the pool as Python files that import each other', async () => {
    const files = evoenv.files!(view);
    const { id } = run.state.environments[1];
    expect(files.map(({ name }) => name)).toEqual(['environment.py', 'pool.json', 'seed_origin.py', `${id}.py`]);
    const harness = `import sys
sys.path.insert(0, "/tmp")
for file in arguments: open("/tmp/" + file["name"], "w").write(file["text"])
import ${id} as module
task = module.Task()
task._generate(1, 1)
result = task.scorer(sum(task.numbers))`;
    expect(await platform.services.sandbox.run({ source: '', harness, arguments: files })).toMatchObject({ result: 1 });
  });
});

describe('faults', () => {
  it('never turns an outage of the sandbox into a reward', async () => {
    written = [program('good'), null, 'class Task(:'];
    const { sandbox } = platform.services;
    const real = sandbox.run.bind(sandbox);
    vi.spyOn(sandbox, 'run').mockImplementation(async (request, signal) => {
      const { source, jobs } = request.arguments as { source: string; jobs: { response?: string }[] };
      if (source.includes('good') || jobs[0]?.response !== undefined) throw new SandboxOutage('The sandbox is down.');
      return real(request, signal);
    });
    const { episodes, state } = await ended(spec({ generatorGroupSize: 3 }, { limits: { failureShare: 1 } }));
    const [generator, solver] = episodes;
    const lost = [...generator!.rewards.filter(({ generation }) => generation === 'generator/0'), ...solver!.rewards];
    expect(lost.map(({ status, value }) => [status, value])).toEqual(Array(2 + 8).fill(['tool_failed', null]));
    expect(
      episodes.flatMap(({ credits }) => credits).map(({ generation, baseline }) => [generation, baseline]),
    ).toEqual([
      ['generator/1', -1],
      ['generator/2', -1],
    ]);
    expect(state.environments).toMatchObject([{ status: 'active', history: [[1, null]] }]);
  });

  it('quarantines an environment whose scorer keeps crashing', async () => {
    const fragile = program('hard', '', 'def scorer(self, p): return 0 / (p + 50) + (p == self.ref_answer)');
    const seeds = [
      { name: 'origin', source: program('origin') },
      { name: 'fragile', source: fragile },
    ];
    const { episodes, state } = await ended(
      spec({ seeds, synthesis: false }, { training: { steps: 1, batchSize: 8 } }),
    );
    const { rewards } = episodes.find(({ problem }) => problem.key === 'fragile')!;
    expect(new Set(rewards.map(({ status, value }) => `${status} ${value}`))).toEqual(new Set(['crashed 0']));
    expect(state.environments.map(({ status }: any) => status)).toEqual(['active', 'quarantined']);
  });

  it('refuses a seed that fails validation, and says where', async () => {
    const seeds = [{ name: 'mine', source: program('x', 'self.ref_answer = missing') }];
    const { status, message } = await ended(spec({ seeds }));
    expect(status).toBe('failed');
    expect(message).toMatch(/The seed "mine" fails validation at "L2 runs".*NameError.*line 7.*config\.seeds/);
  });
});
