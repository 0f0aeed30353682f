import { startScriptedServer } from '@sparring/models/scripted';
import { finalAnswer, research, shapeRecords } from '../support/shapes';
import { addDataset, api, finishedRun } from './support/seed';
import { expect, expectAccessible, test } from './support/test';

const isDrawn = (image: HTMLImageElement) => image.naturalWidth > 0;

test('images show in the preview of an import, and in its rows', async ({ page }) => {
  const lines = (await shapeRecords()).corpus.map((record) => JSON.stringify(record));
  await page.goto('/datasets?add=1');
  await page
    .getByLabel('Files to upload')
    .setInputFiles({ name: 'signs.jsonl', mimeType: 'text/plain', buffer: Buffer.from(lines.join('\n')) });
  const pictures = page.getByRole('table', { name: 'Rows' }).locator('img');
  await expect(pictures).toHaveCount(4);
  await expect.poll(() => pictures.first().evaluate(isDrawn)).toBe(true);
  await page.getByRole('button', { name: 'Import', exact: true }).click();

  await expect(page.getByRole('heading', { level: 1 })).toHaveText('signs');
  await expect(pictures.first()).toHaveAttribute('src', /^\/api\/v1\/images\/[0-9a-f]{64}$/);
  await expect.poll(() => pictures.first().evaluate(isDrawn)).toBe(true);
  await page.getByRole('button', { name: 'Enlarge: Image' }).first().click();
  await expect(page.getByRole('dialog').getByRole('img', { name: 'Image' })).toBeVisible();
  await expectAccessible(page);
});

test('an episode draws the region that was searched, beside its matches', async ({ page }) => {
  let guessed = 0;
  const server = await startScriptedServer({
    features: ['tokenizer', 'images'],
    reply: (request) => (guessed++ === 0 ? finalAnswer('Oslo') : research(request)),
  });
  await api.clusters.save.mutate({ name: 'seeing', kind: 'tinker', url: server.url });
  const { corpus, tasks } = await shapeRecords();
  const runId = await finishedRun({
    name: 'Signs',
    method: 'simplesearch-vl',
    models: { policy: { cluster: 'seeing' } },
    data: { corpus: await addDataset('pictured signs', corpus), train: await addDataset('sign questions', tasks) },
    config: { init: 'none', grader: null, groupSize: 2, topK: 3, adaptive: { concurrency: 1 } },
    training: { steps: 1, batchSize: 1 },
  }).finally(() => server.close());

  const { episodes } = await api.episodes.list.query({ runId, step: 1 });
  await page.goto(`/runs/${runId}/episodes/${episodes[0]!.round}/1`);
  const searched = page.getByRole('button', { name: 'Enlarge: Image 0' }).filter({ hasText: '1' });
  await expect.poll(() => searched.locator('img').evaluate(isDrawn)).toBe(true);
  const [frame, box] = await Promise.all([
    searched.locator('img').boundingBox(),
    searched.locator('[style]').boundingBox(),
  ]);
  expect((box!.x - frame!.x) / frame!.width).toBeCloseTo(0.52, 1);
  expect(box!.height / frame!.height).toBeCloseTo(0.9, 1);
  await expect(page.getByRole('figure', { name: 'blue disc' })).toBeVisible();
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Visit', exact: true }).click();
  await expect(page.getByRole('group', { name: 'Prompt' }).locator('img')).toHaveCount(4);
});
