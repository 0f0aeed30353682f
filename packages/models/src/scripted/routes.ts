import { openAiRoutes } from './openai';
import { samplingRoutes } from './sampling';
import type { State } from './state';
import { scriptedTokenizerFiles } from './tokenizer';
import { trainingRoutes } from './training';
import { type ChatRecord, Refusal } from './types';

export type Router = (method: string, path: string, body: unknown) => unknown;

function sessionRoutes(state: State) {
  return {
    healthz: () => ({ status: 'ok' }),
    'client/config': () => ({}),
    get_server_capabilities: () => ({
      supported_models: (state.options.models ?? ['starter']).map((name) => ({
        model_name: name,
        max_context_length: state.contextLength,
      })),
      features: state.features,
    }),
    tokenizer({ model_name }: { model_name: string }) {
      if (!state.features.includes('tokenizer')) throw new Refusal(404, 'Not Found');
      return state.options.tokenizer?.(model_name) ?? scriptedTokenizerFiles;
    },
    create_session() {
      const id = state.newId('session');
      state.sessions.add(id);
      return { session_id: id };
    },
    session_heartbeat(body: { session_id: string }) {
      if (!state.sessions.has(body.session_id)) throw new Refusal(410, 'The session has ended.');
      return {};
    },
    retrieve_future: (body: { request_id: string }) => state.poll(body.request_id),
  };
}

function finishSession(state: State, id: string): object {
  state.sessions.delete(state.session(id));
  for (const held of [state.models, state.samplers]) {
    for (const [key, { sessionId }] of held) if (sessionId === id) held.delete(key);
  }
  return {};
}

export function createRouter(state: State, chats: ChatRecord[]): Router {
  const under = (prefix: string, routes: Record<string, (body: never) => unknown>) =>
    Object.entries(routes).map(([route, handle]) => [prefix + route, handle] as const);
  const fixed = new Map([
    ...under('/api/v1/', { ...sessionRoutes(state), ...trainingRoutes(state), ...samplingRoutes(state) }),
    ...under('/v1/', openAiRoutes(state, chats)),
  ]);
  return (method, path, body) => {
    const handle = fixed.get(path);
    if (handle) return handle(body as never);
    const session = /^\/api\/v1\/sessions\/(.+)\/finish$/.exec(path)?.[1];
    if (session) return finishSession(state, session);
    const [, model, name, archive] =
      /^\/api\/v1\/training_runs\/(.+)\/checkpoints\/(.+?)(\/archive)?$/.exec(path) ?? [];
    if (!model) throw new Refusal(404, 'Not Found');
    const checkpoint = `tinker://${model}/${name}`;
    const weights = state.checkpoint(checkpoint);
    // The archive is the digest.
    if (archive) return weights.digest;
    if (method === 'DELETE') state.checkpoints.delete(checkpoint);
    return {};
  };
}
