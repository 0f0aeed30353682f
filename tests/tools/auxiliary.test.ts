import { join } from 'node:path';
import { LOCAL_CLUSTER, type Method } from '@sparring/core';
import { seal } from '@sparring/db';
import { resolveSetup } from '@sparring/engine';
import { prepareTestModel, type RunningTrainer, startTrainer } from '@sparring/trainer';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { startTestPlatform, TEST_SECRET, type TestPlatform } from '../support/platform';
import { lookUp, toolsOf } from './caller';

const PASSAGES = [
  { title: 'Heron', text: 'The heron wades in shallow rivers.' },
  { title: 'Owl', text: 'The owl hunts at night.' },
  { title: 'Bee', text: 'The bee makes honey.' },
];

/** Its state is what it embedded at the start. */
const embedding: Method<any, any> = {
  ...lookUp,
  id: 'embedding',
  needs: () => ({ embeddings: true }),
  init: (ctx) => ctx.embed({ id: 'embed', texts: ['A man is eating.', 'Someone has a meal.', 'Taxes rose. \ud83d'] }),
};

let platform: TestPlatform;
let corpus: { dataset: string };
let held: { dataset: string };
const evaluation = (method: string, rest: object = {}) => ({
  method,
  training: { steps: 0 },
  evaluation: { datasets: { held } },
  ...rest,
});

beforeAll(async () => {
  platform = await startTestPlatform({ methods: [lookUp, embedding], patienceMs: 300 });
  corpus = await platform.dataset('animals', 'corpus', PASSAGES);
  held = await platform.dataset('questions', 'tasks', [{ question: 'Who hunts?', answers: ['Owl'] }]);
});
afterAll(() => platform?.stop());

describe('on the built-in trainer, with models from the hub', { timeout: 300_000 }, () => {
  let trainer: RunningTrainer;
  const tools = (search: object, names = ['search']) =>
    toolsOf(platform.services, { data: { corpus }, search, config: { tools: names } });
  const pointAt = (url: string) =>
    platform.db.prisma.cluster.update({
      where: { name: LOCAL_CLUSTER },
      data: { url, sealedKey: seal('tml-key', TEST_SECRET) },
    });

  beforeAll(async () => {
    const { python, testModel: model } = await prepareTestModel({});
    const { folder } = platform.postgres;
    const paths = { stateDir: join(folder, 'trainer'), logFile: join(folder, 'trainer.log') };
    trainer = await startTrainer({ python, model, servedName: 'starter', threads: 1, apiKey: 'tml-key', ...paths });
    await pointAt(trainer.url);
    await (await platform.services.clusters.connect(LOCAL_CLUSTER)).ready('search', 'intfloat/e5-small-v2');
  }, 600_000);
  afterAll(() => Promise.all([trainer?.stop(), pointAt(platform.server.url)]));

  it('searches by meaning with E5 and its prefixes, in a run and on the page', async () => {
    const { spec, call } = await tools({ retriever: 'dense' });
    const e5 = { embeddingModel: 'intfloat/e5-small-v2', queryPrefix: 'query: ', passagePrefix: 'passage: ' };
    expect(spec.search).toMatchObject(e5);
    const { hits } = await call('search', { query: 'nocturnal predator', topK: 1 });
    expect(hits[0]?.title).toBe('Owl');
    const { build, search } = platform.api.tools.indexes;
    const { id } = await build.mutate({ ...corpus, kind: 'dense' });
    expect((await search.query({ id, query: 'nocturnal predator', topK: 1 })).hits).toEqual(hits);
  });

  it("never gives a default model the base model's name, which older indexes carry", async () => {
    const { titles } = await tools({ retriever: 'dense', embeddingModel: 'starter' });
    await expect(titles('owl')).rejects.toThrow('--embedding-model');
  });

  it('reranks', async () => {
    const { spec, call } = await tools({ reranker: 'local' }, ['rerank']);
    expect(spec.search?.rerankerModel).toBe('cross-encoder/ms-marco-MiniLM-L6-v2');
    const documents = [...PASSAGES.map(({ text }) => text), '\ud83d'];
    const { scores } = await call('rerank', { query: 'When do owls hunt?', documents });
    expect(scores.map(Math.round)).toEqual([0, 1, 0, 0]);
    await expect(tools({ reranker: 'local', rerankerLogits: true }, ['rerank'])).rejects.toThrow('rerankerLogits');
  });

  it('embeds for a method that wants embeddings', async () => {
    const { run, state } = await platform.run(evaluation(embedding.id));
    expect(run.setup).toMatchObject({ embedder: { model: 'sentence-transformers/all-MiniLM-L6-v2' } });
    const [first, ...others] = state.value.vectors as [number[], ...number[][]];
    const alike = others.map((other) => first.reduce((total, value, i) => total + value * other[i]!, 0) > 0.4);
    expect(alike).toEqual([true, false]);
  });
});

describe('on a scripted trainer', () => {
  const offer = { name: 'small', chosen: false, query_prefix: '', passage_prefix: '' };
  const refusal = { status: 400, body: { detail: 'Cannot fetch small. Name a folder' } };
  const results = [{ entailment: 0.96, neutral: 0.03, contradiction: 0.01, truncated: false }];
  let faults: Record<string, typeof refusal>;
  let polls: number;

  beforeEach(() => {
    [faults, polls] = [{}, 0];
    Object.assign(platform.server.options, { features: ['tokenizer', 'auxiliary'], reply: () => 'A night bird.' });
    platform.server.options.intercept = ({ route }) => {
      const body = {
        auxiliary: { embedding: offer, search: offer, rerank: offer, entailment: offer },
        'auxiliary/load': route === 'auxiliary/load' && { ready: ++polls > 3 },
        entailment: { results },
      }[route];
      return faults[route] ?? (body ? { status: 200, body } : undefined);
    };
  });

  it('waits for the download, and grades a run by entailment', async () => {
    const { run, evaluations } = await platform.run(evaluation('grpo', { config: { grader: 'entailment' } }));
    expect(run.spec).toMatchObject({ grading: { entailment: { endpoint: 'local', model: 'small' } } });
    expect(evaluations[0]?.rewards[0]).toMatchObject({ value: 1, explanation: { inputs: { entailment: 0.96 } } });
    expect(polls).toBeGreaterThan(3);
  });

  it('gives a status when the model fails, and the fix when it cannot be fetched', async () => {
    const task = { question: 'Who hunts?', answers: ['Owl'] };
    const grade = () => platform.api.graders.grade.mutate({ grader: 'entailment', task, response: 'A night bird.' });
    faults.entailment = { ...refusal, status: 500 };
    expect((await grade()).grade).toMatchObject({ status: 'tool_failed', score: null });
    faults['auxiliary/load'] = refusal;
    await expect(grade()).rejects.toThrow('Name a folder');
  });

  it('falls back to labelled lexical embeddings with no hub, which a fork keeps', async () => {
    const rest = { data: { train: held }, config: { groupSize: 2 }, training: { steps: 1, batchSize: 1 } };
    faults['auxiliary/load'] = refusal;
    const { run, state } = await platform.run(evaluation(embedding.id));
    expect(run.approximations).toContain('Lexical embeddings stand in for an embedding model');
    expect(state.value.lexical).toBe(true);

    const parent = await platform.run({ method: 'grpo', ...rest });
    const { id: fork } = await platform.db.prisma.checkpoint.findFirstOrThrow({ where: { runId: parent.id } });
    const { spec } = await toolsOf(platform.services, { config: { tools: [] } });
    faults = {};
    const embedderOf = async (fork?: string) =>
      (await resolveSetup(platform.services, embedding, { ...spec, fork })).embedder;
    expect([await embedderOf(fork), await embedderOf()]).toEqual([null, { cluster: 'local', model: 'small' }]);
  });
});
