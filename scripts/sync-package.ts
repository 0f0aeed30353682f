// `npm run sync:package`: copies the workspaces' dependencies into the root's package.json.
import { writeFileSync } from 'node:fs';
import { packageDependencies, readManifest } from './package-dependencies';

const manifest = { ...readManifest('.'), dependencies: packageDependencies('.') };
writeFileSync('package.json', `${JSON.stringify(manifest, null, 2)}\n`);
