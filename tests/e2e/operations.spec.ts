import { finishedRun, smallSpec } from './support/seed';
import { expect, expectAccessible, test } from './support/test';

test('the Operations page shows the worker, the queues and the calls to each cluster', async ({ page }) => {
  await finishedRun(await smallSpec('Watched', { evaluation: {} }));
  await page.goto('/');
  await page.getByRole('link', { name: 'Operations' }).click();
  await expect(page.getByRole('row', { name: /process \d+ Working Postgres \d+ of 64/ })).toHaveCount(1);
  const card = (name: RegExp) => page.locator('section').filter({ has: page.getByRole('heading', { name }) });
  await expect(card(/^Episodes/)).toContainText(/Waiting\d+In play\d+/);
  await expect(card(/^local/)).toContainText(/Calls in 15 min[1-9]/);
  await expectAccessible(page);
});
