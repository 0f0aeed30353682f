import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Api } from '@sparring/api';
import { WEB_FOLDER } from './build';

/** These hold no data, and are needed to sign in. */
export const OPEN_PATHS = /^\/(sign-in|join|join\/reset|icon\.svg|_next\/(static\/.*|hmr|webpack-hmr))$/;

export async function servePages(api: Api, httpServer: Server, dev: boolean) {
  process.env.NEXT_TELEMETRY_DISABLED = '1';
  const { default: next } = await import('next');
  const app = next({ dir: WEB_FOLDER, dev, quiet: !dev, httpServer });
  // Despite `quiet`, Next reports on loading its config, and standard output is kept for the command's own result.
  const { log } = console;
  if (!dev) console.log = () => {};
  await app.prepare().finally(() => {
    console.log = log;
  });
  const render = app.getRequestHandler();

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      const { pathname, search } = new URL(request.url ?? '/', 'http://localhost');
      const { cookie = '', authorization = '' } = request.headers;
      if (OPEN_PATHS.test(pathname) || (await api.actorOf(new Headers({ cookie, authorization }))))
        return await render(request, response);
      response.writeHead(307, { location: `/sign-in?next=${encodeURIComponent(pathname + search)}` }).end();
    } catch (error) {
      console.error(error);
      if (!response.headersSent) response.writeHead(500);
      response.end();
    }
  }
  return { handle, close: () => app.close() };
}
