export * from './record';
export * from './report';
export * from './retriever';
export * from './sandbox';
export * from './test';
