import { generationById, range, withChanges } from '@sparring/core';
import { loadImage, readRows } from '@sparring/db';
import type { ChatRecord, ReplyRequest } from '@sparring/models/scripted';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { trainedStretches } from '../support/searching';
import { finalAnswer, REGION_SEARCH, research, shapeRecords } from '../support/shapes';
import { draw, SHAPES } from '../tools/pictures';

let platform: TestPlatform;
let base: any;
let reply: (request: ReplyRequest) => string | Promise<string>;
const features = ['tokenizer', 'sparse_logprobs', 'images'];

function chat({ messages, jsonSchema }: ChatRecord): string {
  const fields = Object.keys((jsonSchema as any)?.properties ?? {});
  if (fields.includes('factoid')) return JSON.stringify({ factoid: true, ambiguous: false, answer: 'Oslo' });
  if (!fields.includes('keep')) return research({ prompt: messages.map(({ content }) => content).join('\n') });
  return JSON.stringify({ reason: 'Sound.', keep: true, thinking: ['Crop.', 'It matches.', 'Done.'], answer: 'Lima' });
}

const send = (name: string, records: object[]) =>
  fetch(`${platform.url}/api/v1/datasets?name=${name}`, {
    method: 'POST',
    headers: platform.headers,
    body: records.map((record) => JSON.stringify(record)).join('\n'),
  });
const imported = async (name: string, records: object[]) => ({
  dataset: (await (await send(name, records)).json()).id,
});

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply: (request) => reply(request), chat, features } });
  const { corpus, tasks } = await shapeRecords();
  base = {
    method: 'simplesearch-vl',
    data: { corpus: await imported('signs', corpus), train: await imported('questions', tasks) },
    config: { init: 'none', grader: null, groupSize: 2, topK: 2, adaptive: { promptExpansion: 1, concurrency: 1 } },
    training: { steps: 1, batchSize: 1, warmupSteps: 0 },
  };
});
afterAll(() => platform.stop());

async function run(changes = {}, spec = base) {
  const before = platform.server.updates.length;
  const result = await platform.run(withChanges(spec, changes) as Record<string, unknown>);
  const updates = platform.server.updates.slice(before);
  const last = (name: string) => result.metrics[name]?.at(-1)?.[1];
  return { ...result, updates, last, data: updates[0]?.passes.flatMap((pass) => pass.data) ?? [] };
}

/** Each rollout in turn opens with the next of these, and goes on as the researching agent. */
function opening(...firsts: (string | Promise<string>)[]): void {
  reply = (request) =>
    /tool_response>\n|Goal: /.test(request.prompt) ? research(request) : (firsts.shift() ?? finalAnswer('Oslo'));
}

it('retries a question until it is answered, and trains the turns but not the images, results or summary', async () => {
  opening(finalAnswer('Oslo'), finalAnswer('Rome'), REGION_SEARCH);
  const { episodes, data, updates, last, state } = await run();
  expect(
    episodes.map(({ rewards }) => rewards.map(({ name, value, weight }) => `${name} ${value! * weight}`).join(', ')),
  ).toEqual(['answer 0, format 0.5', 'answer 0, format 0.5', 'answer 1, format 0.5']);
  expect([last('adaptive/recovery'), last('adaptive/stopped_on_target'), last('policy/used_image_search')]).toEqual([
    1,
    1,
    1 / 3,
  ]);
  expect(state.lastStep.groups[0].slots.map((slot) => slot && [slot.advantage, slot.chosen])).toEqual([
    [-0.5, true],
    [-0.5, false],
    [1, true],
    null,
  ]);
  expect(updates[0].passes[0].config).toMatchObject({ clip_low_threshold: 0.8, clip_high_threshold: 1.28 });

  const turns = ['policy/0', 'policy/0/2', 'policy/0/3'].map((id) => generationById(episodes[2], id));
  expect(turns[1].text).toContain('visit');
  expect(turns.map(({ promptImages = [] }) => promptImages.map(({ length }) => length))).toEqual([
    [18],
    [18, 9, 9],
    [18, 9, 9],
  ]);

  // Each of the two chosen rollouts spreads half of its advantage over its own tokens.
  const tokens = turns.flatMap((turn) => turn.tokens).length;
  const trained = data.flatMap(trainedStretches).map(({ text, pulls }) => [text, ...new Set(pulls)]);
  expect(trained).toEqual([
    [`${finalAnswer('Oslo')}¶`, expect.closeTo(-0.25 / (finalAnswer('Oslo').length + 1), 6)],
    ...turns.map(({ text }) => [`${text}¶`, expect.closeTo(0.5 / tokens, 6)]),
  ]);
  const stored = await Promise.all(
    (turns[2].promptImages ?? []).map(async ({ id, at }) => [
      at,
      Buffer.from((await loadImage(platform.db.prisma, id)).data),
    ]),
  );
  expect(data.at(-1)?.images?.map(({ at, data }) => [at, Buffer.from(data)])).toEqual(stored);
  expect(last('train/sampler_kl')).toBe(0);
});

it('cancels a straggler once the batch is full, in grpo too, and ignores its late reply', async () => {
  let release = (_: string) => {};
  const straggler = new Promise<string>((resolve) => (release = resolve));
  opening(straggler, '\\boxed{2}', '\\boxed{3}');
  const train = await platform.dataset('sum', 'tasks', [{ question: '1 + 1?', answers: ['2'] }]);
  const config = {
    groupSize: 2,
    grader: 'math',
    advantage: 'mean',
    adaptive: { enabled: true, promptExpansion: 1, extraRollouts: 1 },
  };
  const { id, data, last } = await run({
    method: 'grpo',
    data: { train },
    config,
    'training.loss': { kl: 0, normalize: 'sum' },
  });
  release('\\boxed{2}');
  expect(
    data
      .flatMap(trainedStretches)
      .map(({ text, pulls }) => [text, pulls[0]])
      .sort(),
  ).toEqual([
    ['\\boxed{2}¶', 0.5],
    ['\\boxed{3}¶', -0.5],
  ]);
  expect([last('adaptive/slots/cancelled'), last('adaptive/slots/finished'), last('adaptive/cancelled_age')]).toEqual([
    1, 2, 2,
  ]);
  expect(await platform.db.prisma.episode.count({ where: { runId: id, status: 'cancelled' } })).toBe(1);
});

it('builds audited conversations with a teacher on a chat endpoint, and fine-tunes on their turns', async () => {
  opening();
  const frozen = { cluster: 'chat' };
  const {
    run: stored,
    updates,
    last,
  } = await run({
    models: { policy: {}, teacher: frozen, auditor: frozen },
    'config.init': 'evidenceSft',
    'config.sftRows': 1,
    'config.sftEpochs': 1,
  });
  expect(last('build/fate/kept')).toBe(1);
  const audit = platform.server.chats.at(-1)?.messages.find(({ images }) => images);
  expect(audit?.images).toEqual(
    ['png', 'jpeg', 'jpeg'].map((format) => expect.stringMatching(`^data:image/${format};base64,`)),
  );
  const [{ messages }] = (await readRows(platform.db, stored.datasets.at(-1)!, [0])) as any[];
  expect(messages.map(({ images }) => images?.length ?? 0)).toEqual([0, 1, 0, 2, 0, 0, 0]);

  const data = updates.flatMap(({ passes }) => passes).flatMap((pass) => pass.data);
  expect(data.map(({ images = [] }) => images.length)).toEqual([1, 3, 3]);
  expect(data.flatMap(trainedStretches).map(({ text }) => text)).toEqual([
    `${REGION_SEARCH.replace('t</thinking>', 'Crop.</thinking>\n')}¶`,
    expect.stringMatching(/^<thinking>It matches\.<\/thinking>\n<tool_call>\{"name":"visit"/),
    '<thinking>Done.</thinking>\n<answer>Lima</answer>¶',
  ]);
});

it('plays fixed groups in one episode when adaptive rollout is off', async () => {
  reply = ({ index }) =>
    [finalAnswer('Lima'), finalAnswer('Oslo'), finalAnswer('Oslo'), '<answer>Oslo</answer>'][index];
  const { episodes, last } = await run({ 'config.adaptive.enabled': false, 'config.groupSize': 4 });
  expect(episodes.map(({ credits }) => credits.map(({ advantage }) => advantage))).toEqual([
    [1.1667, -0.1667, -0.1667, -0.8333].map((each) => expect.closeTo(each, 3)),
  ]);
  expect(last('adaptive/valid_groups')).toBeUndefined();
});

it('serves an image to those signed in, and keeps it for as long as a dataset names it', async () => {
  const [task] = (await shapeRecords()).corpus.map(({ image }) => ({ question: 'q', answer: 'a', image }));
  const own = { ...task, image: (await draw([SHAPES['red disc']], 2, 'jpeg')).data.toString('base64') };
  const count = () => platform.db.prisma.image.count();
  const before = await count();
  const failed = await send('broken', [own, { ...task, image: own.image.slice(0, 400) }]);
  expect([failed.status, (await failed.json()).error, await count()]).toEqual([
    400,
    expect.stringContaining('line 2: an image cannot be read'),
    before,
  ]);

  const { dataset } = await imported('own', [own, task]);
  const ids = ((await readRows(platform.db, dataset, range(2))) as any[]).map(({ images }) => images[0]);
  const get = (id: string, headers: HeadersInit = platform.headers) =>
    fetch(`${platform.url}/api/v1/images/${id}`, { headers });
  const response = await get(ids[0]);
  expect([response.headers.get('content-type'), Buffer.from(await response.arrayBuffer()).toString('base64')]).toEqual([
    'image/jpeg',
    own.image,
  ]);
  expect((await get(ids[0], {})).status).toBe(401);
  await platform.api.datasets.delete.mutate({ id: dataset });
  expect([(await get(ids[0])).status, (await get(ids[1])).status]).toEqual([404, 200]);
});

it('tells the user when the policy reads only text', async () => {
  features.pop();
  await platform.api.clusters.save.mutate({ name: 'text', kind: 'tinker', url: platform.server.url });
  const ended = await platform.settled(
    await platform.launch(withChanges(base, { 'models.policy.cluster': 'text' }) as never),
  );
  expect(ended.message).toContain('A prompt holds an image, but starter on "text" reads only text.');
});
