export * from './healthz';
export * from './heartbeat';
export * from './log';
export * from './metrics';
export * from './overview';
