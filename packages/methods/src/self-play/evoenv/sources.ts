import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface NamedSource {
  name: string;
  source: string;
}

const pathOf = (...parts: string[]) => join(dirname(fileURLToPath(import.meta.url)), ...parts);
const read: Record<string, string> = {};

export function pythonFile(name: 'environment' | 'harness'): string {
  read[name] ??= readFileSync(pathOf('python', `${name}.py`), 'utf8');
  return read[name];
}

export function builtInSeeds(): NamedSource[] {
  return readdirSync(pathOf('seeds'))
    .filter((file) => file.endsWith('.py'))
    .sort()
    .map((file) => ({ name: file.slice(0, -3), source: readFileSync(pathOf('seeds', file), 'utf8') }));
}
