// `npm run migration -- <name>` writes the migration that brings the database up to the schema in prisma/.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPostgres } from '../src/embedded/postgres';
import { MIGRATIONS, migrate } from '../src/migrate';
import { schemaDiff } from './schema-diff';

const name = process.argv[2] ?? '';
if (!/^[a-z0-9_]+$/.test(name)) throw new Error('Name the migration in lower case: npm run migration -- add_alerts');

const folder = mkdtempSync(join(tmpdir(), 'sparring-migration-'));
const postgres = await startPostgres({ folder: join(folder, 'postgres'), password: 'scratch', durable: false });
try {
  await migrate(postgres.url);
  const sql = await schemaDiff(postgres.url);
  if (sql) {
    const target = join(MIGRATIONS, `${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}_${name}`);
    mkdirSync(target);
    writeFileSync(join(target, 'migration.sql'), sql);
    console.log(`Wrote ${target}`);
  } else console.log('The migrations already match the schema.');
} finally {
  await postgres.stop();
  rmSync(folder, { recursive: true, force: true });
}
