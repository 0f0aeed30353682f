import { readFile } from 'node:fs/promises';
import pg from 'pg';
import { finishedRun, smallSpec } from './support/seed';
import { expect, expectAccessible, test } from './support/test';

const [STEPS, SPIKE] = [2000, 1234];
let ids: string[];

test.beforeAll(async () => {
  const spec = await smallSpec('Long curves', { training: { steps: 1, batchSize: 1 }, evaluation: {} });
  ids = await Promise.all([0, 1].map((seed) => finishedRun({ ...spec, seed })));
  const client = new pg.Client(process.env.E2E_DATABASE_URL);
  await client.connect();
  await client.query(
    `WITH rounds AS (
       INSERT INTO "Round" ("runId", number, kind, stage, step, cursors, done, tokens)
       SELECT id, n, 'rl', '{}', n, '{}', true, 1000 * n FROM unnest($1::text[]) id, generate_series(10, $2) n RETURNING *
     )
     INSERT INTO "Metric" ("runId", name, round, step, value)
     SELECT "runId", 'long/loss', number, step, CASE step WHEN $3 THEN 9 ELSE step / 1000.0 END FROM rounds`,
    [ids, STEPS, SPIKE],
  );
  await client.end();
});

test("a long curve's spike is read by pointer, its ends by keyboard, and both open their episodes", async ({
  page,
}) => {
  await page.goto(`/runs/${ids[0]}?metric=long`);
  const chart = page.getByRole('figure', { name: 'long/loss' });
  const readout = chart.getByRole('status');
  const spike = await chart.locator('[data-line]').evaluate((path: SVGPathElement) => {
    const places = path
      .getAttribute('d')!
      .slice(1)
      .split('L')
      .map((place) => place.split(',').map(Number));
    const [x, y] = places.reduce((a, b) => (b[1]! < a[1]! ? b : a));
    return new DOMPoint(x, y).matrixTransform(path.getScreenCTM()!).toJSON();
  });
  await page.mouse.move(spike.x, spike.y);
  // A pixel is eight steps wide, so the keys may have to take the last steps.
  await chart.getByRole('application').focus();
  await expect(readout).toContainText(/Step 1,2[2-4]\d/);
  for (let i = 0; i < 4; i++) await page.keyboard.press('ArrowLeft');
  await expect(async () => {
    await page.keyboard.press('ArrowRight');
    expect(await readout.textContent()).toContain('Step 1,234long/loss9');
  }).toPass({ intervals: [50] });
  await expectAccessible(page);

  await page.keyboard.press('End');
  await expect(readout).toContainText('Step 2,000');
  await page.keyboard.press('Enter');
  await expect(page).toHaveURL(`/runs/${ids[0]}?tab=episodes&round=${STEPS}`);
});

test('long curves are compared by seed, on another axis, and saved', async ({ page }) => {
  await page.goto(`/compare?runs=${ids}&metrics=long/loss&seeds=apart`);
  const chart = page.getByRole('figure');
  await expect(chart.locator('[data-line]')).toHaveCount(2);
  // Both of these need a part of the curves that the first request left out.
  await page.getByLabel('Group seeds').click();
  await expect(chart.locator('[data-line]')).toHaveCount(3);
  await page.getByRole('radio', { name: 'Tokens' }).click();
  await expect(chart.locator('svg')).toContainText('2M');

  await page.getByRole('button', { name: 'Save long/loss' }).click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('menuitem', { name: 'SVG' }).click(),
  ]);
  const svg = await readFile(await download.path(), 'utf8');
  expect([svg.match(/data-line/g)?.length, svg.includes('>Tokens<'), svg.includes('var(')]).toEqual([3, true, false]);

  await chart.getByRole('application').click();
  await expect(page.getByRole('dialog').getByRole('link')).toHaveCount(2);
});
