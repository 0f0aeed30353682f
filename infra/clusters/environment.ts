import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildOnce, fingerprint } from '../trainer/launcher/cache';
import { pipInstall, prepareEnvironment, VENV_PYTHON } from '../trainer/launcher/environment';
import { type PrepareOptions, run } from '../trainer/launcher/process';

const SITE_PACKAGES = ['-I', '-c', 'import sysconfig; print(sysconfig.get_path("purelib"))'];

/**
 * Gives the Python of an environment with the pinned packages of `<name>/requirements.txt`. It reads the trainer's
 * packages too, so PyTorch is installed once. `patch` may change the installed files.
 */
export async function prepareBesideTrainer(
  name: string,
  options: PrepareOptions & { requirements?: URL; patch?(sitePackages: string): Promise<void> } = {},
): Promise<string> {
  const trainer = await prepareEnvironment(options);
  const requirements = fileURLToPath(options.requirements ?? new URL(`${name}/requirements.txt`, import.meta.url));
  const key = `${name}-${fingerprint(trainer, await readFile(requirements, 'utf8'))}`;
  const folder = await buildOnce(key, { ...options, needs: VENV_PYTHON }, async (draft) => {
    options.onProgress?.(`Installing ${name} (first start only)`);
    const purpose = `create an environment for ${name}`;
    await run(trainer, ['-I', '-m', 'venv', '--without-pip', draft], { purpose });
    const python = join(draft, VENV_PYTHON);
    const own = await run(python, SITE_PACKAGES, { purpose });
    await writeFile(join(own, 'trainer.pth'), `${await run(trainer, SITE_PACKAGES, { purpose })}\n`);
    // SkyRL asks for Python 3.12, and runs on 3.11 once patched.
    const flags = ['--no-deps', '--ignore-installed', '--ignore-requires-python'];
    await pipInstall(python, name, [...flags, '-r', requirements], options);
    await options.patch?.(own);
  });
  return join(folder, VENV_PYTHON);
}

/** Keeps these packages from calling their vendors. */
export const OFFLINE = { HF_HUB_OFFLINE: '1', TINKER_TELEMETRY: '0', WANDB_MODE: 'disabled', UV_OFFLINE: '1' };
