import { randomBytes } from 'node:crypto';
import { accessSync, constants, existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { UserError } from '@sparring/core';

export interface DataDir {
  path: string;
  /** For the command line. It acts as an admin. */
  token: string;
  secret: string;
  postgresPassword: string;
  trainerKey: string;
  /** Holds the address of the server that is using the folder. */
  addressFile: string;
}

const random = () => randomBytes(32).toString('base64url');

/** Linked into place, so that of two first starts one wins and neither reads half a file. */
function readOrCreate(file: string, make: () => string): string {
  if (!existsSync(file)) {
    const draft = `${file}.${process.pid}`;
    writeFileSync(draft, make(), { mode: 0o600 });
    try {
      linkSync(draft, file);
    } catch (error) {
      if (!existsSync(file)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  return readFileSync(file, 'utf8').trim();
}

export const dataPath = (given?: string) => resolve(given || join(homedir(), '.sparring'));

export function openDataDir(given?: string): DataDir {
  const path = dataPath(given);
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    accessSync(path, constants.W_OK);
    const secrets = JSON.parse(
      readOrCreate(join(path, 'secrets.json'), () =>
        JSON.stringify({ secret: random(), postgresPassword: random(), trainerKey: `tml-${random()}` }),
      ),
    );
    return {
      ...secrets,
      path,
      token: readOrCreate(join(path, 'token'), () => `spr_${random()}`),
      addressFile: join(path, 'address'),
    };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code)
      throw new UserError(`${join(path, 'secrets.json')} is damaged. Restore it from a backup of the data folder.`);
    throw new UserError(
      `Cannot write to the data folder ${path} (${code}). Fix its permissions, or choose another with --data-dir.`,
    );
  }
}

/** The address of the server that is using this folder, if one answers to its token. */
export async function runningAddress({ addressFile, token }: DataDir): Promise<string | undefined> {
  try {
    const url = readFileSync(addressFile, 'utf8').trim();
    const response = await fetch(`${url}/api/trpc/account.me`, {
      headers: { authorization: `Bearer ${token}` },
      signal: AbortSignal.timeout(10_000),
    });
    return response.ok ? url : undefined;
  } catch {
    return undefined;
  }
}
