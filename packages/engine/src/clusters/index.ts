export * from './record';
export * from './report';
