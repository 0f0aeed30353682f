import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { messageOf } from '@sparring/core';
import { createRouter, type Router } from './routes';
import { State } from './state';
import { type ChatRecord, Refusal, type SampleRecord, type ScriptedOptions, type UpdateRecord } from './types';
import { decodePass } from './wire';

export interface ScriptedServer {
  /** For `TinkerClient`. `OpenAiClient` takes `${url}/v1`. */
  url: string;
  /** Read on every call, so a test may change the script while the server runs. */
  options: ScriptedOptions;
  readonly updates: UpdateRecord[];
  readonly samples: SampleRecord[];
  readonly chats: ChatRecord[];
  /** Ids of the models that are loaded now. */
  readonly liveModels: string[];
  /** Paths of the checkpoints that exist now. */
  readonly checkpoints: string[];
  /** The digest of a loaded model or a checkpoint. */
  weightsOf(modelIdOrPath: string): string | undefined;
  /** Forgets sessions, models, snapshots and futures, as a crash would. Named checkpoints and the records stay. */
  restart(): void;
  close(): Promise<void>;
}

interface Answer {
  status: number;
  body?: unknown;
  headers?: Record<string, string>;
}

function write(response: ServerResponse, { status, body = {}, headers }: Answer): void {
  const raw = body instanceof Uint8Array || typeof body === 'string';
  const rawType = typeof body === 'string' ? 'application/octet-stream' : 'application/x-protobuf';
  response.writeHead(status, { 'content-type': raw ? rawType : 'application/json', ...headers });
  response.end(raw ? body : JSON.stringify(body));
}

function failure(error: unknown): Answer {
  return { status: error instanceof Refusal ? error.status : 500, body: { detail: messageOf(error) } };
}

async function serve(state: State, router: Router, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { apiKey, intercept } = state.options;
  const { headers } = request;
  const bytes = await buffer(request);
  if (apiKey && headers['x-api-key'] !== apiKey && headers.authorization !== `Bearer ${apiKey}`) {
    throw new Refusal(401, 'The API key is missing or wrong.');
  }
  const path = decodeURIComponent(request.url?.split('?')[0] ?? '');
  const query = Object.fromEntries(new URLSearchParams(request.url?.split('?')[1]));
  const route = path.replace(/^(\/api)?\/v1\//, '');
  const body = route === 'forward_backward' ? decodePass(bytes) : JSON.parse(bytes.toString() || JSON.stringify(query));
  const fault = await intercept?.({ route, body, headers, resultOf: state.futures.get(body.request_id)?.route });
  if (fault === 'hang') return;
  if (typeof fault === 'object') return write(response, fault);
  const apply = async () => ({ status: 200, body: await router(request.method ?? '', path, body) });
  const answer = await apply().catch(failure);
  if (fault === 'drop_reply') response.destroy();
  else write(response, fault === 'garbage' ? { status: 200, body: '\u0000<not a reply' } : answer);
}

/** A model server on loopback that speaks the real protocols and follows a script. For tests and benchmarks only. */
export async function startScriptedServer(options: ScriptedOptions = {}): Promise<ScriptedServer> {
  const state = new State(options);
  const chats: ChatRecord[] = [];
  const router = createRouter(state, chats);
  const server = createServer((request, response) => {
    serve(state, router, request, response).catch((error) => write(response, failure(error)));
  });
  // Longer than any client keeps a connection, so that a busy test never finds one closed under it.
  server.keepAliveTimeout = 3_600_000;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    options,
    updates: state.updates,
    samples: state.samples,
    chats,
    get liveModels() {
      return [...state.models.keys()];
    },
    get checkpoints() {
      return [...state.checkpoints.keys()];
    },
    weightsOf: (id) => (state.models.get(id)?.weights ?? state.checkpoints.get(id))?.digest,
    restart: () => state.restart(),
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
