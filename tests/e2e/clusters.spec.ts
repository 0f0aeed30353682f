import { expect, expectAccessible, test } from './support/test';

test('an admin gives a cluster a profile, and Test overrules it', async ({ page }) => {
  await page.goto('/clusters');
  await page.getByRole('button', { name: 'Add cluster' }).click();
  await page.getByLabel('Name').fill('jax');
  await page.getByLabel('Profile').selectOption('skyrl-jax');
  await page.getByLabel('Address').fill(process.env.E2E_MODELS_URL!);
  await page.getByRole('button', { name: 'Save' }).click();
  const card = page.locator('section', { has: page.getByRole('heading', { name: /^jax/ }) });
  await expect(card).toContainText(/SkyRL, JAX backend.*Not tested yet.*Losses are rescaled/);

  await card.getByRole('button', { name: 'Test jax' }).click();
  await expect(card.getByText('Passed', { exact: true })).toHaveCount(5);
  await expect(card).toContainText(/Tested .* with starter/);
  await expect(card).not.toContainText('Losses are rescaled');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Remove jax' }).click();
  await page.getByRole('button', { name: 'Remove cluster' }).click();
  await expect(card).toHaveCount(0);
});
