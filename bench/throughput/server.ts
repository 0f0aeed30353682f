// A scripted Tinker server that keeps a real cluster's time and little else, so that it leaves the processor to its clients.
// It is forked with a model folder and a workload, and reports each optimiser step to its parent.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { range, sum } from '@sparring/core';
import { loadTokenizerFiles } from '@sparring/models';
import { DTYPE, decodeMessage, encodeMessage, packInt64 } from '../../packages/models/src/tinker/proto';
import { Replies } from './replies';
import { latenciesOf, tokensPerStep, type Workload } from './workload';

export interface StepReport {
  model: string;
  /** Seconds, on the server's clock. */
  at: number;
  trainedTokens: number;
}

interface Body {
  model_id: string;
  request_id: string;
  sampling_session_id: string;
  num_samples: number;
  path?: string;
}

const HOLD_MS = 30_000;

const [folder = '', given = ''] = process.argv.slice(2);
const workload: Workload = JSON.parse(given);
const files = await loadTokenizerFiles(folder);
const replies = new Replies(files);
const latencies = latenciesOf(workload);
const futures = new Map<string, Promise<unknown>>();
const models = new Map<string, { idle: Promise<unknown>; sampled: number; trained: number }>();
let lastId = 0;

const pause = (seconds: number) => (seconds > 0 ? sleep(seconds * 1000) : undefined);

function future(result: Promise<unknown>) {
  const request_id = String(++lastId);
  futures.set(request_id, result);
  return { request_id };
}

function modelOf(id: string) {
  const model = models.get(id) ?? { idle: Promise.resolve(), sampled: 0, trained: 0 };
  models.set(id, model);
  return model;
}

/** A model's training calls run one after another. */
function inTurn(id: string, seconds: number, result: () => unknown) {
  const model = modelOf(id);
  model.idle = model.idle.then(() => pause(seconds)).then(result);
  return future(model.idle);
}

function pass(bytes: Uint8Array) {
  const { modelId, data } = decodeMessage('ForwardBackwardRequest', bytes);
  const sizes = data.map(({ modelInput }) => sum(modelInput.map((chunk) => chunk.encodedText?.tokens.length ?? 0)));
  const offsets = [0];
  for (const size of sizes) offsets.push((offsets.at(-1) ?? 0) + size);
  const logprobs = {
    data: new Uint8Array(new Float32Array(sum(sizes) / 4).fill(-1).buffer),
    offsets: packInt64(offsets),
    dtype: DTYPE.float32,
  };
  const reply = encodeMessage('ForwardBackwardOutput', {
    lossFnOutputs: [{ fields: { logprobs }, numDatums: data.length }],
    metrics: { 'loss:sum': 0 },
  });
  const tokens = data.length * workload.tokens;
  return inTurn(modelId, (workload.trainSeconds * tokens) / tokensPerStep(workload), () => {
    modelOf(modelId).trained += tokens;
    return reply;
  });
}

function sample({ sampling_session_id, num_samples }: Body) {
  const model = modelOf(sampling_session_id.split('/')[0] ?? '');
  const serials = range(num_samples).map(() => model.sampled++);
  const waited = pause(Math.max(...serials.map((serial) => latencies[serial % latencies.length] ?? 0)));
  const sequences = serials.map((serial) => ({ stopReason: 0, ...replies.next(workload.tokens, serial) }));
  const reply = encodeMessage('SampleResponse', { sequences, promptLogprobs: new Uint8Array() });
  return { ...future(Promise.resolve(waited).then(() => reply)), sample_sequence_ids: serials.map(String) };
}

const pathOf = ({ model_id, path }: Body, kind: string) => ({ path: `tinker://${model_id}/${kind}/${path}` });

const ROUTES: Record<string, (body: Body & { model_path?: string }) => unknown> = {
  get_server_capabilities: () => ({ supported_models: [{ model_name: folder }], features: ['tokenizer'] }),
  tokenizer: () => files,
  create_session: () => ({ session_id: `session-${++lastId}` }),
  create_model: () => future(Promise.resolve({ model_id: `model-${++lastId}` })),
  get_info: ({ model_id }) => ({ model_id, model_data: { model_name: folder, tokenizer_id: folder } }),
  create_sampling_session: ({ model_path }) => ({ sampling_session_id: `${model_path?.split('/')[2]}/${++lastId}` }),
  asample: sample,
  optim_step: ({ model_id }) =>
    inTurn(model_id, workload.optimSeconds, () => {
      const model = modelOf(model_id);
      process.send?.({
        model: model_id,
        at: performance.now() / 1000,
        trainedTokens: model.trained,
      } satisfies StepReport);
      model.trained = 0;
      return { metrics: {} };
    }),
  save_weights: (body) => inTurn(body.model_id, workload.snapshotSeconds, () => pathOf(body, 'weights')),
  save_weights_for_sampler: (body) =>
    inTurn(body.model_id, workload.snapshotSeconds, () =>
      body.path ? pathOf(body, 'sampler_weights') : { sampling_session_id: `${body.model_id}/${++lastId}` },
    ),
  unload_model: () => future(Promise.resolve({})),
  async retrieve_future({ request_id }) {
    const result = await Promise.race([futures.get(request_id), sleep(HOLD_MS, undefined, { ref: false })]);
    if (result) futures.delete(request_id);
    return result ?? { type: 'try_again', queue_state: 'active' };
  },
};

const server = createServer(async (request, response) => {
  const route = request.url?.replace(/^\/api\/v1\/|\?.*/g, '') ?? '';
  const bytes = await buffer(request);
  const described = route.startsWith('samplers/') ? { sampler_id: route, base_model: folder } : {};
  const reply =
    route === 'forward_backward'
      ? pass(bytes)
      : ((await ROUTES[route]?.(JSON.parse(bytes.toString() || '{}'))) ?? described);
  const binary = reply instanceof Uint8Array;
  response.setHeader('content-type', binary ? 'application/x-protobuf' : 'application/json');
  response.end(binary ? reply : JSON.stringify(reply));
});
server.keepAliveTimeout = 120_000;
server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }, () =>
  process.send?.((server.address() as AddressInfo).port),
);
process.once('disconnect', () => process.exit());
