// Dr. Zero's self-play, which π-Play and EVE-Agent both build on.
export * from './config';
export * from './demonstrations';
export * from './phases';
export * from './proposal';
export * from './protocol';
export * from './rewards';
export * from './views';
