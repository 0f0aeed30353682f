import { startSite } from '../../packages/tools/src/testing/loopback';
import { addDataset, api } from './support/seed';
import { expect, expectAccessible, test } from './support/test';

test("a corpus's page builds indexes and tries queries", async ({ page }) => {
  const { dataset } = await addDataset('riverside', [
    { title: 'Heron', text: 'The heron wades in shallow rivers.' },
    { title: 'Otter', text: 'The <b>otter</b> swims in rivers and eats fish.' },
  ]);
  await page.goto(`/datasets/${dataset}`);
  await page.getByRole('button', { name: 'Build the BM25 index' }).click();
  await page.getByLabel('Query', { exact: true }).fill('fish');
  await page.keyboard.press('Enter');
  const hits = page.getByRole('list', { name: 'Hits' }).getByRole('listitem');
  await expect(hits).toHaveText([/The <b>otter<\/b> swims/]);

  await page.getByRole('button', { name: 'Add a dense index' }).click();
  await page.getByRole('button', { name: 'Build', exact: true }).click();
  await expect(page.getByRole('list', { name: 'Indexes' }).getByText('Ready')).toHaveCount(2);
  await page.getByLabel('Retriever').selectOption({ index: 2 });
  await expect(hits).toHaveText([/Otter/, /Heron/]);
  await expectAccessible(page);
});

test('an admin turns the web tools on, and tries a search', async ({ page }) => {
  const site = await startSite({
    '/search': () => ({ organic: [{ link: site.url, title: 'Otters', snippet: 'They swim.' }] }),
  });
  try {
    await page.goto('/web-tools');
    await expect(page.getByText('Off', { exact: true })).toBeVisible();
    await page.getByLabel('Let runs use the web').click();
    await page.getByLabel('Provider', { exact: true }).selectOption('serper');
    await page.getByLabel('Serper address').fill(site.url);
    await page.getByLabel('DOI resolver').fill(site.url);
    await page.getByRole('button', { name: 'Save' }).click();
    await expect(page.getByText('Enter the key.')).toBeVisible();
    await page.getByLabel('Serper key').fill('a-test-key');
    await page.getByRole('button', { name: 'Save' }).click();
    await expect(page.getByLabel('Serper key')).toHaveValue('');
    // Nothing is tried unless it will go to the test's own server.
    expect((await api.tools.web.settings.query()).settings.serperUrl).toBe(site.url);

    await page.getByLabel('Query').fill('otters');
    await page.getByRole('button', { name: 'Try' }).click();
    await expect(page.getByRole('list', { name: 'Hits' })).toContainText('They swim.');
    await expectAccessible(page);
  } finally {
    await api.tools.web.save.mutate({ serperKey: null });
    await site.close();
  }
});
