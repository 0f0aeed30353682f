import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildOnce, fingerprint } from '../infra/trainer/launcher/cache';
import { createVenv, pipInstall, VENV_PYTHON } from '../infra/trainer/launcher/environment';
import { findPython } from '../infra/trainer/launcher/python';

/** The Python of a virtual environment with a peer's pinned packages, made on first use. */
export async function peerPython(peer: string, requirements: URL): Promise<string> {
  const name = `${peer}-${fingerprint(await readFile(requirements, 'utf8'))}`;
  const folder = await buildOnce(name, { needs: VENV_PYTHON }, async (draft) => {
    console.error(`Installing ${peer} (first time only)`);
    await pipInstall(await createVenv(await findPython(), draft, {}), peer, ['-r', fileURLToPath(requirements)], {});
  });
  return join(folder, VENV_PYTHON);
}
