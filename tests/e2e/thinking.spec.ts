import { addDataset, api, finishedRun, smallSpec, sums } from './support/seed';
import { expect, expectAccessible, test } from './support/test';

const thinkingSpec = async (maxTokens: number) =>
  smallSpec('Thinking', {
    data: { train: await addDataset('sums to think over', sums(2, 1, ' Think it over.')) },
    config: { groupSize: 4, maxTokens, grader: 'math' },
    training: { steps: 1, batchSize: 2 },
    evaluation: {},
  });

test('the episode page folds a thought, and says when it never finished', async ({ page }) => {
  const runId = await finishedRun(await thinkingSpec(400));
  const [{ round }] = (await api.episodes.list.query({ runId })).episodes as any;
  const open = (event: string) => page.goto(`/runs/${runId}/episodes/${round}/0?view=timeline&event=${event}`);

  await open('policy/1');
  const reply = page.locator('#reply');
  await expect(reply).toContainText('The sum is');
  await expect(reply).not.toContainText('Could it be');
  await reply.getByRole('button', { name: /^Thought/ }).click();
  await expect(reply).toContainText('Could it be');
  await expectAccessible(page);

  await open('policy/0');
  await expect(reply.getByRole('button', { name: /^Thought/ })).toContainText('never finished');
  await expect(reply).toContainText('It ended inside its thought');
});

test('a run with no room to think raises an alert, and pre-flight mends its spec', async ({ page }) => {
  const id = await finishedRun(await thinkingSpec(40));
  await page.goto(`/runs/${id}`);
  await expect(page.getByRole('region', { name: 'Alerts' })).toContainText(
    /Replies cannot be read.*Raise config.maxTokens/,
  );

  await page.goto(`/runs/new?clone=${id}`);
  await page.getByRole('button', { name: 'Pre-flight' }).click();
  await expect(page.getByRole('list', { name: 'Checks' })).toContainText('8 of them while still thinking');
  await expectAccessible(page);
  const raise = page.getByRole('button', { name: 'Raise config.maxTokens to 16384' });
  await raise.click();
  await expect(raise).toBeDisabled();
  await page.getByRole('button', { name: 'Back to the spec' }).click();
  await expect(page.getByLabel('YAML')).toHaveValue(/maxTokens: 16384/);
});
