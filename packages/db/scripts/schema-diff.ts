import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum } from '@prisma/driver-adapter-utils';
import pg from 'pg';

const CHAR = 18;
/** The driver adapter knows neither "char" nor name[], which the catalogue uses: read them as text and text[]. */
const READ_AS: Record<number, number> = { [CHAR]: 25, 1003: 1009 };

async function loadEngine() {
  const glue = createRequire(import.meta.url).resolve('@prisma/schema-engine-wasm/schema_engine_bg');
  const bindings = await import(pathToFileURL(glue).href);
  Object.assign(globalThis, { PRISMA_WASM_PANIC_REGISTRY: { set_message: console.error } });
  const module = new WebAssembly.Module(readFileSync(join(dirname(glue), 'schema_engine_bg.wasm')));
  const { exports } = new WebAssembly.Instance(module, { './schema_engine_bg.js': bindings });
  bindings.__wbg_set_wasm(exports);
  (exports.__wbindgen_start as () => void)();
  return bindings.SchemaEngine;
}

async function catalogueAdapter(pool: pg.Pool) {
  const query = pool.query.bind(pool) as (...args: unknown[]) => Promise<pg.QueryResult>;
  let chars = new Set<string>();
  pool.query = (async (...args: unknown[]) => {
    const result = await query(...args);
    const fields = result.fields ?? [];
    chars = new Set(fields.filter((field) => field.dataTypeID === CHAR).map((field) => field.name));
    for (const field of fields) field.dataTypeID = READ_AS[field.dataTypeID] ?? field.dataTypeID;
    return result;
  }) as typeof pool.query;
  const factory = new PrismaPg(pool);
  const adapter = await factory.connect();
  const queryRaw = adapter.queryRaw.bind(adapter);
  adapter.queryRaw = async (sql) => {
    const result = await queryRaw(sql);
    result.columnNames.forEach((name, i) => {
      if (chars.has(name)) result.columnTypes[i] = ColumnTypeEnum.Character;
    });
    return result;
  };
  factory.connect = async () => adapter;
  return bindMigrationAwareSqlAdapterFactory(factory);
}

/** The SQL that would take a database to the schema in prisma/; empty when they agree. Needs no native engine. */
export async function schemaDiff(url: string): Promise<string> {
  const folder = new URL('../../../prisma/', import.meta.url);
  const paths = ['schema.prisma', ...readdirSync(new URL('models', folder)).map((name) => `models/${name}`)];
  const files = paths.map((path) => ({ path, content: readFileSync(new URL(path, folder), 'utf8') }));
  const pool = new pg.Pool({ connectionString: url });
  try {
    const engine = await (await loadEngine()).new(
      { datamodels: files.map(({ path, content }) => [path, content]) },
      () => {},
      await catalogueAdapter(pool),
    );
    const { stdout, exitCode } = await engine.diff({
      from: { tag: 'schemaDatasource', files, configDir: '.' },
      to: { tag: 'schemaDatamodel', files },
      script: true,
      exitCode: true,
      filters: { externalTables: [], externalEnums: [] },
    });
    return exitCode === 0 ? '' : stdout;
  } finally {
    await pool.end();
  }
}
