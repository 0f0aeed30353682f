export { embedderOf } from './embedding';
export { requestIndex } from './index-jobs';
export * from './index-list';
export { toolClusters } from './prepare';
export { type IndexKind, indexId, type Recipe } from './recipe';
export * from './toolbox';
export { doiOnWeb, readOnWeb, searchOnWeb, WEB_TOOLS } from './web';
export * from './web-settings';
