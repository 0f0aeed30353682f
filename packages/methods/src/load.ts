import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Method, messageOf, UserError } from '@sparring/core';
import { builtInMethods } from './registry';

const PARTS = [
  'id',
  'title',
  'config',
  'training',
  'data',
  'evaluates',
  'prompts',
  'roles',
  'games',
  'plan',
  'credit',
  'evaluate',
];

async function importMethod(path: string): Promise<Method> {
  const module = await import(pathToFileURL(resolve(path)).href).catch((error) => {
    throw new UserError(`SPARRING_METHODS names ${path}, which did not load: ${messageOf(error)}`);
  });
  // A module that was compiled to CommonJS arrives wrapped once more.
  const method = module.default?.default ?? module.default;
  const missing = PARTS.filter((part) => method?.[part] === undefined);
  if (missing.length > 0)
    throw new UserError(`The default export of ${path} is not a method. It lacks: ${missing.join(', ')}.`);
  return method;
}

/** The built-in methods, and the modules that SPARRING_METHODS lists, separated by commas. */
export async function loadMethods(paths = process.env.SPARRING_METHODS ?? ''): Promise<Method[]> {
  const methods = [...builtInMethods, ...(await Promise.all(paths.split(',').filter(Boolean).map(importMethod)))];
  const twin = methods.find((method, i) => methods.findIndex(({ id }) => id === method.id) !== i);
  if (twin) throw new UserError(`Two methods have the id "${twin.id}". Give yours another.`);
  return methods;
}
