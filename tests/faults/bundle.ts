import { mkdtempSync, rmSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, type Plugin } from 'esbuild';

/** Our modules find their folders by their own address, so each keeps it. */
const keepAddresses: Plugin = {
  name: 'keep-addresses',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path))),
      loader: 'ts',
    }));
  },
};

/** The suite starts a hundred processes, and most of a start is finding and compiling modules. This does it once. */
export async function bundleProcesses() {
  const outdir = mkdtempSync(join(tmpdir(), 'sparring-faults-'));
  const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));
  await build({
    entryPoints: { worker: source('../support/worker-process.ts'), web: source('./web-process.ts') },
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: ['next', 'sharp', 'pg-native'],
    banner: { js: `const require = process.getBuiltinModule('module').createRequire(${JSON.stringify(source('.'))});` },
    plugins: [keepAddresses],
    logLevel: 'error',
  });
  return {
    worker: `${outdir}/worker.mjs`,
    web: `${outdir}/web.mjs`,
    trainer: source('./trainer-process.mjs'),
    remove: () => rmSync(outdir, { recursive: true, force: true }),
  };
}
export type Scripts = Awaited<ReturnType<typeof bundleProcesses>>;
