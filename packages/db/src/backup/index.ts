export type { Contents } from './format';
export { restoreBackup } from './restore';
export { changeSecret, checkSecret } from './secret';
export { refuseIfInUse } from './target';
export { writeBackup } from './write';
