export { embedderOf } from './endpoints/embedding';
export { toolClusters } from './prepare';
export { requestIndex } from './retrieval/index-jobs';
export * from './retrieval/index-list';
export * from './web/settings';
export { doiOnWeb, readOnWeb, searchOnWeb, WEB_TOOLS } from './web/web';
