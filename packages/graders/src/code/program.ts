import { type CodeBlock, pythonBlocks } from '@sparring/core';
import { lastTagged } from '../extract/marked';

const SOLVES = /^(?:def|class|async def) |\binput\(|\bstdin\b|\bopen\(0/m;
const LOOKS_LIKE_CODE = /^(?:(?:def|class) \w+[(:]|import \w|from [\w.]+ import |print\(|[\w, ]{1,80} = \S)/m;

/** The last Python block that defines something or reads input, so that a closing usage example is passed over. */
export function findProgram(reply: string): Pick<CodeBlock, 'source' | 'closed'> | null {
  const blocks = pythonBlocks(reply);
  const block = blocks.findLast(({ source }) => SOLVES.test(source)) ?? blocks.at(-1);
  if (block) return block;
  const tagged = /<answer>/i.test(reply) ? lastTagged(reply) : null;
  const source = tagged?.content ?? reply;
  return LOOKS_LIKE_CODE.test(source) && !source.includes('```') ? { source, closed: tagged?.closed ?? false } : null;
}
