import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { invite as createInvitation, FROM_COMMAND_LINE, issuePasswordReset, type UserRole } from '@sparring/api';
import { UserError } from '@sparring/core';
import { openDatabase, type Queries } from '@sparring/db';
import { type JsonOption, print } from '../output';
import { dataPath } from '../platform/data-dir';
import { auditCommand, requireMigrated, withDatabase } from '../platform/database';
import { publicUrl } from '../platform/settings';

// These need no account, only the database, so they are the way back in for a sole admin.

type Options = JsonOption & { dataDir?: string };

function serverUrl({ dataDir }: Options): string {
  const file = join(dataPath(dataDir), 'address');
  return publicUrl() ?? (existsSync(file) ? readFileSync(file, 'utf8').trim() : 'http://127.0.0.1:3000');
}

function printLink(
  options: Options,
  audit: [string, string],
  lasts: string,
  make: (queries: Queries) => Promise<string>,
) {
  const server = serverUrl(options);
  return withDatabase(options, async ({ url }) => {
    await requireMigrated(url);
    const db = openDatabase(url, 1);
    const link = server + (await make(db.prisma).finally(db.close));
    await auditCommand(url, ...audit);
    print(options, { link }, `This link works once, for ${lasts}:\n\n  ${link}\n`);
  });
}

export function invite(email: string | undefined, options: Options & { role: UserRole }): Promise<void> {
  if (email !== undefined && !/^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(email))
    throw new UserError(`"${email}" is not an email address. Leave it out for a link that anyone can use.`);
  const detail = `role=${options.role}${email ? ` email=${email}` : ''}`;
  return printLink(options, ['invite', detail], 'a week', (queries) =>
    createInvitation(queries, options.role, FROM_COMMAND_LINE, email),
  );
}

export function resetPassword(email: string, options: Options): Promise<void> {
  return printLink(options, ['reset-password', `email=${email}`], 'a day', async (queries) => {
    const user = await queries.user.findUnique({ where: { email: email.toLowerCase() } });
    if (!user) throw new UserError(`There is no account for ${email}. \`sparring invite\` makes a link for a new one.`);
    return issuePasswordReset(queries, user.id, null);
  });
}
