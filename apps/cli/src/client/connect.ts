import type { AppRouter } from '@sparring/api';
import { messageOf, UserError } from '@sparring/core';
import { createTRPCClient, httpLink, type TRPCClient } from '@trpc/client';
import { interruptSignal } from '../interrupt';
import type { JsonOption } from '../output';
import { openDataDir, runningAddress } from '../platform/data-dir';
import type { Platform, PlatformOptions } from '../platform/platform';

export interface ServerOptions extends JsonOption {
  dataDir?: string;
  url?: string;
}

type Needs = Pick<PlatformOptions, 'worker' | 'trainer'>;

export class Unreachable extends UserError {}

/** A command's way to a server: one elsewhere, one that is running here, or one that the command starts for itself. */
export class Server {
  url = '';
  readonly api: TRPCClient<AppRouter>;
  private token = '';
  private platform: Platform | undefined;

  constructor(
    private readonly options: ServerOptions,
    private readonly needs: Needs,
    readonly signal: AbortSignal,
  ) {
    const fetch = (path: RequestInfo | URL, init?: RequestInit) => this.send(String(path), init);
    this.api = createTRPCClient<AppRouter>({ links: [httpLink({ url: '/api/trpc', fetch: fetch as never })] });
  }

  /** Whether the services end with this command. */
  get hosting(): boolean {
    return this.platform !== undefined;
  }

  async connect(): Promise<void> {
    if (this.options.url) {
      if (!process.env.SPARRING_TOKEN)
        throw new UserError(
          'Set SPARRING_TOKEN to an API token for that server. Create one in its dashboard, under Settings.',
        );
      [this.url, this.token] = [this.options.url.replace(/\/+$/, ''), process.env.SPARRING_TOKEN];
      return;
    }
    const dataDir = openDataDir(this.options.dataDir);
    const { SPARRING_MODEL: model } = process.env;
    const found =
      (await runningAddress(dataDir)) ??
      (await (
        await import('../platform/platform')
      ).startPlatform(dataDir, { ...this.needs, model, pages: 'none', signal: this.signal }));
    if (typeof found !== 'string') this.platform = found;
    [this.url, this.token] = [typeof found === 'string' ? found : found.url, dataDir.token];
  }

  private async send(path: string, init: RequestInit = {}): Promise<Response> {
    const headers = new Headers(init.headers);
    headers.set('authorization', `Bearer ${this.token}`);
    return fetch(this.url + path, { ...init, headers }).catch((error) => {
      init.signal?.throwIfAborted();
      throw new Unreachable(`Cannot reach Sparring at ${this.url}: ${messageOf(error.cause ?? error)}.`);
    });
  }

  /** For uploads and downloads. Throws the server's own message on failure. */
  async request(path: string, init?: RequestInit): Promise<Response> {
    const response = await this.send(path, init);
    if (response.ok) return response;
    const body = await response.json().catch(() => ({}));
    throw new UserError(body.error ?? `The server answered ${response.status}.`);
  }

  async close(): Promise<void> {
    await this.platform?.stop();
  }
}

export async function withServer<T>(
  options: ServerOptions,
  use: (server: Server) => Promise<T>,
  needs: Needs = { worker: false, trainer: 'unneeded' },
): Promise<T> {
  const server = new Server(options, needs, interruptSignal());
  await server.connect();
  try {
    return await use(server);
  } finally {
    await server.close();
  }
}
