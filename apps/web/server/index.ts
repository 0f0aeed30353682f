import { once, setMaxListeners } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { CLIENT_ADDRESS_HEADER, createApi } from '@sparring/api';
import { UserError } from '@sparring/core';
import type { Services } from '@sparring/engine';
import { monitoringRoutes } from './monitoring';
import { servePages } from './pages';

export { buildDashboard } from './build';

const STARTING: RequestListener = (_, response) =>
  response.writeHead(503, { 'retry-after': '2', refresh: '2' }).end('Sparring is starting.');

const HEADERS = {
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  // Next inlines its start-up scripts. Nothing may be loaded from, or sent to, any other origin.
  'content-security-policy':
    "default-src 'self'; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
};

export interface ServeOptions {
  services: Services;
  uploadsDir: string;
  /** The address that users type, where it is not the one listened on. */
  publicUrl?: string;
  /** `none` serves only the API, and needs no build. `dev` compiles pages as they are asked for. */
  pages: 'built' | 'dev' | 'none';
}

/** The API and the dashboard on one port. The port is taken first, so that a clash shows before any slow set-up. */
export class WebServer {
  private handle = STARTING;
  private closePages = async () => {};
  private readonly stopper = new AbortController();
  // No limit on a request's time: an upload of several gigabytes is one request.
  private readonly server: Server = createServer({ requestTimeout: 0, keepAliveTimeout: 65_000 }, (request, response) =>
    this.handle(request, response),
  );

  static async listen(host: string, port: number): Promise<WebServer> {
    const web = new WebServer();
    await once(web.server.listen(port, host), 'listening').catch(({ code }: NodeJS.ErrnoException) => {
      if (code === 'EADDRINUSE')
        throw new UserError(`Port ${port} is taken. Stop what uses it, or choose another with --port.`);
      throw new UserError(`Cannot listen on ${host}:${port} (${code}). Choose another --host or --port.`);
    });
    return web;
  }

  get url(): string {
    const { address, port } = this.server.address() as AddressInfo;
    const host = address === '0.0.0.0' || address === '::' ? '127.0.0.1' : address;
    return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
  }

  async serve({ services, uploadsDir, publicUrl = this.url, pages: mode }: ServeOptions): Promise<void> {
    setMaxListeners(0, this.stopper.signal);
    const api = createApi({ services, uploadsDir, publicUrl, shutdown: this.stopper.signal });
    const handleApi = getRequestListener(api.app.fetch, { overrideGlobalObjects: false });
    const pages = mode === 'none' ? undefined : await servePages(api, this.server, mode === 'dev');
    if (pages) this.closePages = pages.close;
    const monitoring = monitoringRoutes(services, api);
    this.handle = (request, response) => {
      request.headers[CLIENT_ADDRESS_HEADER] = request.socket.remoteAddress;
      // The raw list is what the API's request is built from.
      for (let i = request.rawHeaders.length - 2; i >= 0; i -= 2) {
        if (request.rawHeaders[i]?.toLowerCase() === CLIENT_ADDRESS_HEADER) request.rawHeaders.splice(i, 2);
      }
      request.rawHeaders.push(CLIENT_ADDRESS_HEADER, request.socket.remoteAddress ?? '');
      if (mode !== 'dev') for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
      const usual = pages && !request.url?.startsWith('/api/') ? pages.handle : handleApi;
      void (monitoring.get(request.url?.split('?')[0] ?? '') ?? usual)(request, response);
    };
  }

  async close(): Promise<void> {
    // Cut, not ended: a browser reconnects a stream that broke, but takes one that ended for finished.
    const closed = once(this.server.close(), 'close');
    this.server.closeAllConnections();
    this.stopper.abort();
    await Promise.all([closed, this.closePages()]);
  }
}
