import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { UserError } from '@sparring/core';
import { answerHealth } from '@sparring/engine';

export interface HealthAddress {
  /** Default: 127.0.0.1. */
  host?: string;
  port: number;
}

/** Serves `/healthz`, and nothing else. */
export async function serveHealth(
  { host = '127.0.0.1', port }: HealthAddress,
  problem: () => Promise<string | undefined>,
) {
  const server = createServer(async (request, response) => {
    if (request.url?.split('?')[0] === '/healthz') answerHealth(response, await problem());
    else response.writeHead(404).end();
  });
  await once(server.listen(port, host), 'listening').catch(({ code }: NodeJS.ErrnoException) => {
    throw new UserError(`Cannot serve /healthz on ${host}:${port} (${code}). Choose another SPARRING_HEALTH_PORT.`);
  });
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
