import { messageOf } from '@sparring/core';
import type { Services } from '../services';

export async function testSandbox({ sandbox }: Services): Promise<{ passed: boolean; detail: string }> {
  try {
    const { ending, stdout, error } = await sandbox.run({ source: 'print(sum(range(10)))', timeoutMs: 30_000 });
    if (stdout.trim() === '45') return { passed: true, detail: 'It ran a Python program.' };
    return { passed: false, detail: `A correct program ended with "${ending}". ${error ?? ''}`.trim() };
  } catch (error) {
    return { passed: false, detail: messageOf(error) };
  }
}
