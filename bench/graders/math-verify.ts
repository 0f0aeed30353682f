import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { peerPython } from '../python';
import type { Case } from './derived';

export interface Pass {
  /** Null where the grader gave no verdict. */
  verdicts: (boolean | null)[];
  /** Processor time, which other work on the machine does not inflate. */
  seconds: number;
}

export async function gradeWithMathVerify(sets: Case[][]): Promise<Pass[]> {
  const python = await peerPython('math-verify', new URL('requirements.txt', import.meta.url));
  const output = execFileSync(python, [fileURLToPath(new URL('grade_with_math_verify.py', import.meta.url))], {
    input: JSON.stringify(sets),
    stdio: 'pipe',
  });
  return JSON.parse(output.toString());
}
