import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';

export const COMPOSE_FILE = fileURLToPath(new URL('../../docker-compose.yml', import.meta.url));

export interface Service {
  command: string[];
  environment: Record<string, string | null>;
  healthcheck?: { test: string[] };
  user?: string;
  ports?: string[];
  profiles?: string[];
  deploy?: { replicas?: string };
}

/** The services, with `${NAME:-default}` and `${NAME:?message}` filled in as Compose does. */
export function composeServices(variables: Record<string, string>): Record<string, Service> {
  const fill = (_: string, name: string, operator: string, rest: string) => {
    if (!variables[name] && operator === '?') throw new Error(`${name} is missing`);
    return variables[name] || rest;
  };
  const reviver = (_: unknown, value: unknown) =>
    typeof value === 'string' ? value.replace(/\$\{(\w+):([-?])([^}]*)\}/g, fill) : value;
  return parse(readFileSync(COMPOSE_FILE, 'utf8'), reviver, { merge: true }).services;
}
