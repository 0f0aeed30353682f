import type { DeepRubricConfig } from './config';

export interface TreeNode {
  /** Its path, such as `0.2.1`. */
  id: string;
  query: string;
  statements: string[];
  children: TreeNode[];
  /** Why it has no children. */
  stop?: string;
}

/** `path` holds the queries from the root to the node. */
export interface Gardener {
  evidence(id: string, query: string): Promise<string[]>;
  /** The queries to branch into, or the reason not to. */
  branch(node: TreeNode, path: string[], count: number): Promise<string[] | string>;
}

const keyOf = (query: string) => query.toLowerCase().replace(/\s+/g, ' ').trim();

/** The limit is soft: a node that has begun to branch gets all its children. Null when the topic has no evidence. */
export async function growTree(
  topic: string,
  gardener: Gardener,
  { branching, nodeLimit, traversal }: Pick<DeepRubricConfig, 'branching' | 'nodeLimit' | 'traversal'>,
): Promise<TreeNode | null> {
  const top: TreeNode[] = [];
  const waiting = [{ id: '0', path: [topic], siblings: top }];
  const asked = new Set([keyOf(topic)]);
  let size = 0;
  for (let next = waiting.shift(); next; next = waiting.shift()) {
    const { id, path, siblings } = next;
    const query = path.at(-1) ?? '';
    const node: TreeNode = { id, query, statements: await gardener.evidence(id, query), children: [] };
    if (node.statements.length === 0) continue;
    siblings.push(node);
    const count = branching[path.length - 1];
    const limit = (count === undefined && 'The deepest level.') || (size + 1 >= nodeLimit && 'The tree is full.');
    size++;
    const branched = limit || (await gardener.branch(node, path, count ?? 0));
    if (typeof branched === 'string') node.stop = branched;
    const queries = typeof branched === 'string' ? [] : branched;
    const fresh = [...new Map(queries.map((each) => [keyOf(each), each]))]
      .filter(([key]) => key && !asked.has(key))
      .slice(0, count);
    for (const [key] of fresh) asked.add(key);
    const children = fresh.map(([, each], i) => ({
      id: `${id}.${i + 1}`,
      path: [...path, each],
      siblings: node.children,
    }));
    waiting.splice(traversal === 'depth_first' ? 0 : waiting.length, 0, ...children);
  }
  return top[0] ?? null;
}

export const nodesOf = (node: TreeNode): TreeNode[] => [node, ...node.children.flatMap(nodesOf)];
export const leavesOf = (root: TreeNode) => nodesOf(root).filter(({ children }) => children.length === 0);
