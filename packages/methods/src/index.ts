export { adaptiveField, withAdaptiveRollout } from './shared/adaptive';
export { loadMethods } from './load';
export { builtInMethods } from './registry';
export * from './shared/answer-game';
