import type { Outputs } from '@/api/client';

export type Index = Outputs['tools']['indexes']['list'][number];

export const isBuilding = ({ state }: Index) => state === 'queued' || state === 'running';

export function rowsOf({ recipe: { corpus } }: Index): string {
  const part = corpus.part === 'all' ? 'all rows' : `the ${corpus.part} part`;
  const sample = corpus.limit ? `at most ${corpus.limit.toLocaleString('en')} of ${part}` : part;
  const split = corpus.part === 'all' ? '' : `, test share ${corpus.testShare}`;
  return sample + split + (corpus.splitSeed && (corpus.limit || split) ? `, seed ${corpus.splitSeed}` : '');
}

export const isWhole = (index: Index) => rowsOf(index) === 'all rows';

export function nameOf({ recipe }: Index): string {
  if (recipe.kind !== 'dense') return recipe.kind === 'bm25' ? 'BM25' : 'Images';
  return `Dense: ${recipe.model} on ${recipe.cluster}${recipe.passagePrefix && `, “${recipe.passagePrefix}”`}`;
}

/** What can be searched with words. A dense index is offered as a hybrid too when BM25 covers the same rows. */
export function retrieversOf(indexes: readonly Index[]) {
  const ready = indexes.filter(({ state, recipe }) => state === 'ready' && recipe.kind !== 'images');
  return ready.flatMap((index) => {
    const label = nameOf(index) + (isWhole(index) ? '' : ` (${rowsOf(index)})`);
    const plain = { value: index.id, label, id: index.id, dense: index.recipe.kind === 'dense', hybrid: false };
    const fusable =
      plain.dense && ready.some((other) => other.recipe.kind === 'bm25' && rowsOf(other) === rowsOf(index));
    const hybrid = { ...plain, value: `${index.id}+bm25`, label: label.replace('Dense', 'Hybrid'), hybrid: true };
    return fusable ? [plain, hybrid] : [plain];
  });
}
export type Retriever = ReturnType<typeof retrieversOf>[number];
