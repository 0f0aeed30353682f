export * from './record';
export * from './report';
export * from './sandbox';
export * from './test';
