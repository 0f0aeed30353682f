import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium, type Page } from '@playwright/test';
import { findChromium } from '../../scripts/find-chromium';
import type { Site } from './site';

/** A signed-in tab of a Chromium that can reach nothing but loopback. */
export async function withPage<T>({ url, cookie }: Site, use: (page: Page) => Promise<T>): Promise<T> {
  const args = ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  try {
    const context = await browser.newContext({ baseURL: url, viewport: { width: 1440, height: 900 } });
    const [name = '', value = ''] = cookie.split('=');
    await context.addCookies([{ name, value, url }]);
    await context.addInitScript({ path: fileURLToPath(new URL('probe.js', import.meta.url)) });
    return await use(await context.newPage());
  } finally {
    await browser.close();
  }
}

/** Saves what was measured, light and dark, if `BENCH_SCREENSHOTS` names a folder. */
export async function screenshots(page: Page, name: string): Promise<void> {
  const folder = process.env.BENCH_SCREENSHOTS;
  if (!folder) return;
  await page.locator('figure').first().hover();
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    await page.screenshot({ path: join(folder, `${name.replace(/\W+/g, '-')}-${colorScheme}.png`) });
  }
}

/** Calls a function of probe.js. */
export const probe = <T = number>(page: Page, name: string, ...args: unknown[]) =>
  page.evaluate<T>(`probe.${name}(...${JSON.stringify(args)})`);
