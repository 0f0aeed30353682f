import type { PythonRequest, ToolName, Tools } from '@sparring/core';
import type { Runtime } from '../context/runtime';

export async function callTool<Name extends ToolName>(
  runtime: Runtime,
  name: Name,
  input: Tools[Name]['input'],
  signal?: AbortSignal,
): Promise<Tools[Name]['output']> {
  if (name !== 'python') throw new Error(`There is no tool "${name}".`);
  return runtime.services.sandbox.run(input as PythonRequest, signal);
}
