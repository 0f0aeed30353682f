import { pythonFile } from './sources';
import type { Environment, EvoEnvState } from './state';

const IMPORT = 'from environment import IntegerEnvironment, VerifiableEnvironment\n';
const NOTICE = '# Written by a model. Read it before you run it outside a sandbox.\n';

const fileOf = ({ id, isSeed }: Environment) => `${isSeed ? 'seed_' : ''}${id}.py`;

/** The sandbox defines the base classes for every program. A file must import them, after any `__future__` import. */
function standalone({ source, isSeed }: Environment): string {
  const future = [...source.matchAll(/^from __future__ .*\n/gm)].at(-1);
  const at = future ? future.index + future[0].length : 0;
  const imports = isSeed && /^from environment import /m.test(source) ? '' : IMPORT;
  return `${isSeed ? '' : NOTICE}${source.slice(0, at)}${imports}${source.slice(at).trimEnd()}\n`;
}

export function poolFiles({ environments }: EvoEnvState): { name: string; text: string }[] {
  const records = environments.map((environment) => {
    const { source, vectors, ...record } = environment;
    return { file: fileOf(environment), ...record };
  });
  return [
    { name: 'environment.py', text: pythonFile('environment') },
    { name: 'pool.json', text: `${JSON.stringify(records, null, 2)}\n` },
    ...environments.map((environment) => ({ name: fileOf(environment), text: standalone(environment) })),
  ];
}
