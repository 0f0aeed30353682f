export * from './healthz';
export * from './heartbeat';
export * from './metrics';
export * from './overview';
