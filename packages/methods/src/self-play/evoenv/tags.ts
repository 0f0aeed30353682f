import type { Description } from './program';
import type { Environment } from './state';

const KEYWORDS: Record<string, RegExp> = {
  arithmetic: /[}\d)] [-+*] [{\d(]|\b(sum|product|difference)\b/,
  counting: /\b(count|how many|number of ways)\b/,
  games: /\b(game|player|wins?)s?\b/,
  geometry: /\b(point|polygon|triangle|circle|area|coordinate)s?\b/,
  graphs: /\b(graph|edge|vertex|vertices|node)s?\b/,
  grids: /\b(grid|matrix|cell|board)s?\b/,
  intervals: /\b(interval|segment|schedule)s?\b/,
  logic: /\b(boolean|clause|constraint|satisf\w+|true or false)s?\b/,
  bits: /\b(bit|bitwise|binary|xor)s?\b/,
  'number theory': /\b(mod|modulo|prime|gcd|divisor|divisible|remainder|digit|multiple)s?\b/,
  optimisation: /\b(maximum|minimum|maximi[sz]e|minimi[sz]e|shortest|longest|cheapest|optimal)\b/,
  paths: /\b(path|route|walk|reachable)s?\b/,
  probability: /\b(probability|expected|dice)\b/,
  recursion: /\b(recurrence|recursive|recursion)\b/,
  sequences: /\b(array|sequence|subarray|subsequence|window|list)s?\b/,
  simulation: /\b(simulate|operation|instruction|round)s?\b/,
  sorting: /\b(sort|sorted|ascending|descending|permutation|inversion)s?\b/,
  'stacks and queues': /\b(stack|queue|deque|heap|heappush)s?\b/,
  strings: /\b(string|substring|palindrome|letter|character)s?\b/,
  subsets: /\b(subset|knapsack|partition|combination)s?\b/,
  trees: /\b(tree|leaf|leaves|ancestor)s?\b/,
};
/** Other words say little in code: nearly every program sorts, sums or counts something. */
const FOUND_IN_CODE = new Set(['stacks and queues']);

export function tagsOf({ template, body }: Description): string[] {
  const tags = Object.entries(KEYWORDS)
    .filter(([tag, words]) => words.test((FOUND_IN_CODE.has(tag) ? `${template} ${body}` : template).toLowerCase()))
    .map(([tag]) => tag);
  return tags.length > 0 ? tags : ['other'];
}

function jaccard(a: readonly string[], b: readonly string[]): number {
  return a.filter((tag) => b.includes(tag)).length / new Set([...a, ...b]).size;
}

/** Families of environments, each led by its founder. An environment joins the founder that it overlaps most. */
export function prototypesOf<E extends Pick<Environment, 'tags'>>(environments: readonly E[], threshold: number) {
  const prototypes: { founder: E; members: E[] }[] = [];
  for (const environment of environments) {
    const overlaps = prototypes.map(({ founder }) => jaccard(founder.tags, environment.tags));
    const best = Math.max(...overlaps);
    if (best < threshold) prototypes.push({ founder: environment, members: [environment] });
    else prototypes[overlaps.indexOf(best)]?.members.push(environment);
  }
  return prototypes;
}
