export { lexicalEmbedding } from './embedding/lexical';
export { SandboxOutage } from './python/process';
export { PythonSandbox, type SandboxOptions } from './python/sandbox';
export { fuseRankings, type Match } from './retrieval/best';
export { Bm25Index } from './retrieval/bm25';
export * from './retrieval/passages';
export { SegmentBuilder } from './retrieval/segment-builder';
export { packVectors, type RowVector, VectorIndex } from './retrieval/vectors';
