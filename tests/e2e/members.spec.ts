import { expect, expectAccessible, test } from './support/test';

test('an admin invites a member, helps them back in, removes them, and finds it all in the audit log', async ({
  page,
  browser,
  baseURL,
}) => {
  const email = 'guest@example.com';
  const shownLink = async () => (await page.getByRole('dialog').locator('code').textContent())!;
  await page.goto('/members');
  await expect(page.getByLabel('Role of Owner')).toBeDisabled();
  await page.getByRole('button', { name: 'Invite' }).click();
  await page.getByLabel('Email').fill(email);
  await page.getByRole('button', { name: 'Create link' }).click();
  const invitation = await shownLink();
  await page.getByRole('button', { name: 'Done' }).click();
  await expect(page.getByRole('table', { name: 'Open invitations' })).toContainText(email);
  await expectAccessible(page);

  const guest = await browser.newPage({ baseURL, storageState: { cookies: [], origins: [] } });
  await guest.goto(invitation);
  await guest.getByLabel('Name').fill('Guest');
  await guest.getByLabel('Password').fill('a forgotten password');
  await guest.getByRole('button', { name: 'Create account' }).click();
  await guest.waitForURL('/');
  await guest.goto('/members');
  await expect(guest.getByText('Only admins see this page')).toBeVisible();

  await page.reload();
  await page.getByLabel('Role of Guest').selectOption('viewer');
  await expect(page.getByText(`${email} is now a viewer.`)).toBeVisible();
  await page.getByRole('button', { name: 'Make a password link for Guest' }).click();
  await guest.goto(await shownLink());
  await guest.getByLabel('New password').fill('a remembered password');
  await guest.getByRole('button', { name: 'Set password' }).click();
  await guest.waitForURL('/');

  await page.getByRole('button', { name: 'Close' }).click();
  await page.getByRole('button', { name: 'Remove Guest' }).click();
  await page.getByRole('button', { name: 'Remove member' }).click();
  await expect(page.getByLabel('Role of Guest')).toHaveCount(0);
  await guest.goto('/datasets');
  await expect(guest).toHaveURL(/sign-in/);
  await guest.close();

  await page.getByRole('link', { name: 'Audit log' }).click();
  await page.getByRole('searchbox').fill('guest members');
  await expect(page.getByRole('table', { name: 'Audit log' }).getByRole('row')).toHaveText([
    /Action/,
    /members.remove/,
    /members.resetLink/,
    /members.setRole.*role=viewer/,
    /members.invite/,
  ]);
  await expectAccessible(page);
});
