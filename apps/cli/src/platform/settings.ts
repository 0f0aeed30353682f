import { UserError } from '@sparring/core';

const MIN_SECRET_LENGTH = 32;

/** What all parts of a deployment must share. Neither has a default. */
export function requireSettings(): { databaseUrl: string; secret: string } {
  const { DATABASE_URL: databaseUrl, SPARRING_SECRET: secret = '' } = process.env;
  if (!databaseUrl)
    throw new UserError('Set DATABASE_URL to the Postgres of this deployment. On one machine, use `sparring up`.');
  if (secret.length < MIN_SECRET_LENGTH)
    throw new UserError(
      `Set SPARRING_SECRET to at least ${MIN_SECRET_LENGTH} characters, the same for every process. \`openssl rand -hex 32\` makes one.`,
    );
  return { databaseUrl, secret };
}

/** Undefined where the address that the server listens on is the one that users type. */
export function publicUrl(): string | undefined {
  const url = process.env.SPARRING_PUBLIC_URL?.replace(/\/+$/, '') || undefined;
  if (url && !/^https?:$/.test(URL.parse(url)?.protocol ?? ''))
    throw new UserError('SPARRING_PUBLIC_URL must be an address such as https://sparring.example.org.');
  return url;
}
