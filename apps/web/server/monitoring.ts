import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Api } from '@sparring/api';
import { answerHealth, databaseProblem, loadOverview, log, renderMetrics, type Services } from '@sparring/engine';

type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

const TEXT = { 'content-type': 'text/plain; charset=utf-8', 'cache-control': 'no-store' };

/** The routes for machines that watch the server, by path. */
export function monitoringRoutes({ db }: Services, api: Pick<Api, 'actorOf'>): Map<string, Handler> {
  const healthz: Handler = async (_, response) => answerHealth(response, await databaseProblem(db));
  const metrics: Handler = async ({ headers: { authorization } }, response) => {
    try {
      if (!(authorization && (await api.actorOf(new Headers({ authorization }))))) {
        response.writeHead(401, { ...TEXT, 'www-authenticate': 'Bearer' });
        response.end('Send an API token as "Authorization: Bearer …".\n');
        return;
      }
      const { type, text } = await renderMetrics(await loadOverview(db));
      response.writeHead(200, { ...TEXT, 'content-type': type }).end(text);
    } catch (error) {
      log.error({ err: error }, 'Cannot read the metrics');
      response.writeHead(503, TEXT).end('The metrics cannot be read. See the log.\n');
    }
  };
  return new Map([
    ['/healthz', healthz],
    ['/metrics', metrics],
  ]);
}
