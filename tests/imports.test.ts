import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { importsBelow } from '../scripts/imports/read';
import { againstTheOrder, betweenMethods, folderCycles } from '../scripts/imports/rules';

function importsOf(folder: string, files: Record<string, string>) {
  const root = mkdtempSync(join(tmpdir(), 'sparring-imports-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, source] of Object.entries(files)) {
    mkdirSync(dirname(join(root, folder, name)), { recursive: true });
    writeFileSync(join(root, folder, name), source);
  }
  return importsBelow(root, folder);
}

it('finds a cycle between folders whose files have none, through any form of import', () => {
  const files = {
    'a/one.ts': "import type { B } from '../b';",
    'a/two.ts': '',
    'b/index.ts': "export * from '../c/deep/page';",
    'c/deep/page.tsx': "const page = () => <p onClick={() => import('@/a/two')} />;",
  };
  const [cycle, ...others] = folderCycles(importsOf('apps/web/src', files));
  expect([cycle?.split('\n')[0], others]).toEqual([
    'A cycle of apps/web/src/a/, apps/web/src/b/, apps/web/src/c/:',
    [],
  ]);
  expect(
    folderCycles(importsOf('apps/web/src', { ...files, 'a/one.ts': '', 'a/one.test.ts': files['a/one.ts'] })),
  ).toEqual([]);
});

it('finds an import against the order, and a method that reaches past its context', () => {
  const faults = (folder: string, name: string) =>
    againstTheOrder(importsOf(folder, { 'a.ts': `import { a } from '@sparring/${name}';` }));
  expect([faults('packages/engine/src', 'db/backup'), faults('packages/methods/src', 'graders')]).toEqual([[], []]);
  for (const [folder, name] of [
    ['core', 'db'],
    ['db', 'models'],
    ['engine', 'api'],
    ['methods', 'db'],
  ])
    expect(faults(`packages/${folder}/src`, name!)).toHaveLength(1);
});

it('lets only the registry import a method', () => {
  const imports = importsOf('packages/methods/src', {
    'registry.ts': "import './family/one';",
    'family/one/index.ts': "import './rewards';",
    'family/one/rewards.ts': '',
    'family/two/index.ts': "import '../one/rewards';",
  });
  expect(betweenMethods(imports, (folder) => ['one', 'two'].includes(folder))).toEqual([
    expect.stringMatching(/^\S+two\/index.ts imports/),
  ]);
});
