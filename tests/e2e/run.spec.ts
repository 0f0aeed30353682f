import { readFileSync } from 'node:fs';
import { addDataset, finishedRun, smallSpec, sums } from './support/seed';
import { expect, expectAccessible, test } from './support/test';

test('launch, watch a curve grow, pause, open an episode and download the export', async ({ page }) => {
  await addDataset('slow sums', sums(8, 1, ' Take your time.'));
  await page.goto('/runs/new');
  await expectAccessible(page);
  await page.getByRole('link', { name: /^GRPO/ }).click();
  await page.getByRole('radio', { name: 'Paper' }).click();
  await expect(page.getByRole('group', { name: 'Train', exact: true })).toContainText('Required.');
  await page.getByLabel('Dataset for train').selectOption('slow sums');
  await page.getByLabel('Name', { exact: true }).first().fill('Launched in the browser');

  await page.getByLabel('Batch size').fill('0');
  await expect(page.getByLabel('Batch size')).toHaveAccessibleDescription(/>=1/);
  await page.getByLabel('Batch size').fill('2');
  const yaml = page.getByLabel('YAML');
  await expect(yaml).toHaveValue(/batchSize: 2\n/);
  await yaml.fill((await yaml.inputValue()).replace('batchSize: 2', 'batchSize: 2\n  steps: 5000'));
  await expect(page.getByLabel('Steps', { exact: true })).toHaveValue('5000');
  await expect(page.getByText('The spec is valid.')).toBeVisible();
  await expectAccessible(page);

  const asked: string[] = [];
  page.on('request', (request) => asked.push(`${request.resourceType()} ${request.url()}`));
  await page.getByRole('button', { name: 'Launch', exact: true }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Launched in the browser');
  await page.getByLabel('Search metrics').fill('reward');
  await expect(page.getByRole('figure')).toHaveCount(1);
  const curve = page.getByRole('figure', { name: /^\w+\/reward$/ });
  const points = async () => Number(await curve.getAttribute('data-points'));
  const seen = await points();
  await expect.poll(points).toBeGreaterThan(seen + 1);
  expect(asked.filter((line) => line.startsWith('document'))).toEqual([]);
  expect(asked.filter((line) => line.includes('runs.outlines'))).toHaveLength(1);

  // A hidden tab drops its stream, and picks it up from the last event that it saw.
  const setHidden = (value: boolean) =>
    page.evaluate((value) => {
      Object.defineProperty(document, 'hidden', { value, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'));
    }, value);
  await Promise.all([
    page.waitForEvent('requestfailed', (request) => request.url().includes('runs.live')),
    setHidden(true),
  ]);
  await page.getByRole('button', { name: 'Pause' }).click();
  const [stream] = await Promise.all([page.waitForRequest(/runs\.live/), setHidden(false)]);
  expect(JSON.parse(new URL(stream.url()).searchParams.get('input')!).lastEventId).toBeGreaterThan(2);
  await expect(page.getByText('Paused', { exact: true })).toBeVisible();
  const step = Number.parseInt((await page.getByText(/^\d+\/5000$/).textContent())!, 10);
  await expect.poll(points).toBe(step);
  await page.getByRole('button', { name: 'Resume', exact: true }).click();
  await expect.poll(points).toBeGreaterThan(step);
  await page.getByRole('button', { name: 'Cancel', exact: true }).click();
  await page.getByRole('button', { name: 'Cancel run' }).click();
  await expect(page.getByText('Cancelled', { exact: true })).toBeVisible();

  await page.getByRole('button', { name: 'Export' }).click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('menuitem', { name: 'Trajectories JSONL' }).click(),
  ]);
  const [line] = readFileSync(await download.path(), 'utf8').split('\n');
  expect(JSON.stringify(JSON.parse(line!))).toContain('Take your time.');

  await page.getByRole('tab', { name: 'Episodes' }).click();
  await page
    .getByRole('link', { name: /Take your time/ })
    .first()
    .click();
  await expect(page.getByRole('heading', { name: 'Answers' })).toBeVisible();
});

test('a finished run shows its tabs, is found in the list, and forks from a checkpoint', async ({ page }) => {
  const id = await finishedRun(await smallSpec('A run to fork'));
  await page.goto('/');
  await page.getByRole('checkbox', { name: 'Select A run to fork' }).check();
  await expect(page.getByRole('toolbar')).toContainText('1 selected');
  await expectAccessible(page);
  await page.keyboard.press('/');
  await page.keyboard.type('to fork\n');
  await expect(page).toHaveURL(/q=to\+fork/);
  await expect(page.getByRole('row')).toHaveCount(2);
  await page.keyboard.press('j');
  await page.keyboard.press('Enter');
  await expect(page).toHaveURL(`/runs/${id}`);
  await expect(page.getByRole('figure', { name: 'eval/sums/accuracy' })).toHaveAttribute('data-points', '2');
  await expectAccessible(page);

  for (const [tab, text] of Object.entries({
    Spec: 'Hashes',
    Log: 'Saved a checkpoint at step 3.',
    Checkpoints: 'policy: starter',
  })) {
    await page.getByRole('tab', { name: tab }).click();
    await expect(page.getByText(text).first()).toBeVisible();
    await expectAccessible(page);
  }
  await page.getByRole('link', { name: 'Fork', exact: true }).first().click();
  await expect(page.getByLabel('YAML')).toHaveValue(/^fork: /m);
  await page.getByLabel('Steps', { exact: true }).fill('4');
  await page.getByRole('button', { name: 'Launch', exact: true }).click();
  await expect(page.getByRole('link', { name: `${id} at step 3` })).toBeVisible();
  await expect(page.getByText('Completed', { exact: true })).toBeVisible();
});

test('a run that failures have paused says why, and can go on without them', async ({ page }) => {
  const spec = await smallSpec('A broken judge', {
    models: { policy: {}, judge: { cluster: 'chat' } },
    data: { train: await addDataset('unjudgeable', sums(2, 1, ' Confuse the judge.')) },
    config: { groupSize: 2, maxTokens: 80, grader: 'judge' },
    training: { steps: 1, batchSize: 1 },
    evaluation: {},
  });
  await page.goto(`/runs/${await finishedRun(spec, 'paused')}`);
  await expect(page.getByText(/grades failed on our side/)).toBeVisible();
  await page.getByRole('button', { name: 'Resume, accepting the failures' }).click();
  await expect(page.getByText('Completed', { exact: true })).toBeVisible();
  await page.goto(`${page.url()}/episodes/0/0?view=timeline`);
  await expect(page.getByText('it does not count as 0')).toBeVisible();
});
