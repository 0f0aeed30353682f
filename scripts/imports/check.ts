// Part of `npm run lint`: fails on a cycle between folders, or an import against the order. An argument narrows it to a path.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { importsBelow } from './read';
import { againstTheOrder, betweenMethods, folderCycles } from './rules';

const root = fileURLToPath(new URL('../..', import.meta.url));
const sources = ['packages', 'apps'].flatMap((group) =>
  readdirSync(join(root, group)).map((name) => join(group, name, 'src')),
);
const imports = [...sources, 'apps/web/server', 'infra/trainer/launcher'].flatMap((folder) =>
  importsBelow(root, folder),
);
// Every method has an example of its name.
const isMethod = (folder: string) => existsSync(join(root, 'examples', `${folder}.yaml`));

const faults = [...againstTheOrder(imports), ...betweenMethods(imports, isMethod), ...folderCycles(imports)].filter(
  (fault) => fault.includes(process.argv[2] ?? ''),
);
console.log(faults.length > 0 ? faults.join('\n') : `Checked ${imports.length} imports.`);
process.exitCode = faults.length > 0 ? 1 : 0;
