import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface Seen {
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  // biome-ignore lint/suspicious/noExplicitAny: whatever JSON the client sent.
  body: any;
}

/** What it returns is sent as JSON. It returns nothing when it uses `response` itself. */
export type Route = (request: Seen, response: ServerResponse) => unknown;

/** A server for tests, on a free loopback port. */
export async function startSite(routes: Record<string, Route> = {}) {
  const seen: Seen[] = [];
  const server = createServer(async (request, response) => {
    const { pathname: path, searchParams: query } = new URL(request.url ?? '', 'http://127.0.0.1');
    const sent = { path, query, headers: request.headers, body: JSON.parse((await text(request)) || 'null') };
    seen.push(sent);
    const route = routes[path] ?? answer(404);
    const json = await route(sent, response);
    if (json !== undefined) answer(200, JSON.stringify(json), { 'content-type': 'application/json' })(sent, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    port,
    host: `127.0.0.1:${port}`,
    url: `http://127.0.0.1:${port}`,
    routes,
    seen,
    calls: (path: string) => seen.filter((request) => request.path === path),
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
export type Site = Awaited<ReturnType<typeof startSite>>;

export const answer =
  (status: number, body: string | Uint8Array = '', headers: Record<string, string> = {}): Route =>
  (_, response) =>
    void response.writeHead(status, headers).end(body);
