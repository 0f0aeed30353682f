import { addDataset, api, finishedRun, smallSpec, sums } from './support/seed';
import { expect, expectAccessible, test } from './support/test';

test('a rubric is written, revised, tried, and used as the reward of a run', async ({ page }) => {
  const criterion = (n: number, label: string) =>
    page.getByRole('group', { name: `Criterion ${n}` }).getByLabel(label, { exact: true });
  await page.goto('/rubrics');
  await page.getByRole('link', { name: 'New rubric' }).click();
  await page.getByLabel('Rubric name').fill('Clear & kind');
  await criterion(1, 'Name').fill('Working');
  await criterion(1, 'What the judge checks').fill('It shows its working.');
  await page.getByRole('button', { name: 'Add a criterion' }).click();
  await criterion(2, 'Name').fill('Working');
  await criterion(2, 'Weight').fill('much');
  await page.getByRole('button', { name: 'Save' }).click();
  await expect(criterion(2, 'Name')).toBeFocused();
  await expect(criterion(2, 'Name')).toHaveAccessibleDescription('Another criterion has this name.');
  await expect(criterion(2, 'Weight')).toHaveAccessibleDescription('Give a number.');
  await expectAccessible(page);
  await criterion(2, 'Name').fill('Rude');
  await criterion(2, 'Weight').fill('-2');
  await criterion(2, 'What the judge checks').fill('It is rude.');
  await page.getByRole('button', { name: 'Save' }).click();
  await expect(page.getByRole('row', { name: /Rude/ })).toContainText('−2');

  await page.getByRole('button', { name: 'Edit' }).click();
  await criterion(1, 'Weight').fill('3');
  await criterion(1, 'What the judge checks').fill('It shows all its working.');
  await page.getByRole('button', { name: 'Save as version 2' }).click();
  await expect(page.getByRole('list', { name: 'Changes' }).getByRole('listitem')).toHaveText([
    /Changed\s*Working\s*weight \+1 → \+3/,
  ]);
  await expect(page.locator('ins')).toHaveText(/all/);
  await expectAccessible(page);
  await page.getByRole('link', { name: /Version 1/ }).click();
  await expect(page.getByRole('row', { name: /Working/ })).toContainText('+1');
  await page.getByRole('link', { name: 'Rubrics' }).first().click();
  await expect(page.getByRole('row', { name: /Clear & kind/ })).toContainText('Working · Rude');
  await expectAccessible(page);

  await page.getByRole('link', { name: /Clear & kind/ }).click();
  await page.getByRole('link', { name: 'Try it' }).click();
  await page.getByLabel('Judge', { exact: true }).selectOption('chat');
  await page.getByLabel('Response', { exact: true }).fill('Two and two make four.');
  await page.getByRole('button', { name: 'Grade', exact: true }).click();
  await expect(page.getByRole('region', { name: 'Grade' }).getByRole('listitem')).toHaveText([
    /Working.*It does/,
    /Rude.*It does/,
  ]);
  await page.getByRole('button', { name: 'The 2 calls behind it' }).click();
  await expectAccessible(page);

  const parent = await finishedRun(
    await smallSpec('By rubric', { training: { steps: 1, batchSize: 1 }, evaluation: {} }),
  );
  await page.goto(`/runs/new?clone=${parent}`);
  await page.getByRole('button', { name: /^Rubric/ }).click();
  await page.locator('[data-path="rubric.name"]').getByRole('combobox').selectOption('Clear & kind');
  await page.getByRole('button', { name: 'Use it as the reward' }).click();
  await page.getByRole('button', { name: 'Launch', exact: true }).click();
  await expect(page.getByText('Completed', { exact: true })).toBeVisible();
  const runId = page.url().split('/').at(-1)!;
  const [{ round, index }] = (await api.episodes.list.query({ runId })).episodes as any;
  const { rewards } = (await api.episodes.get.query({ runId, round, index })) as any;
  expect(rewards[0].explanation.verdicts).toMatchObject([{ weight: 3 }, { weight: -2 }]);
});

test('the playground grades as you type, and runs code on a button', async ({ page }) => {
  const grade = page.getByRole('region', { name: 'Grade' });
  await page.goto('/graders');
  await page.getByLabel('Gold answer').fill('\\frac{1}{2}');
  await page.getByLabel('Response', { exact: true }).fill('So it is \\boxed{0.6}');
  await expect(grade).toContainText('Not correct');
  await page.getByLabel('Response', { exact: true }).fill('So it is \\boxed{0.5}');
  await expect(grade.getByRole('status')).toHaveText(/^Correct/);
  await page.reload();
  await expect(grade.getByRole('group', { name: 'Extracted answer' })).toHaveText('0.5');
  await expect(grade.getByRole('group', { name: 'Normal form of the gold' })).toHaveText(/1.*2/);
  await expectAccessible(page);

  await page.getByLabel('Grader', { exact: true }).selectOption('code');
  await page.getByLabel('Tests').fill('assert add(1, 2) == 3');
  await page.getByLabel('Response', { exact: true }).fill('```python\ndef add(a, b):\n    return a + b\n```');
  await expect(grade).toContainText('Ready to grade');
  await page.keyboard.press('Control+Enter');
  await expect(grade.getByRole('status')).toHaveText(/^Correct/);
});

test('a grader and a judge are measured on a labelled file', async ({ page }) => {
  const figure = (name: string) => page.getByRole('term').filter({ hasText: name }).locator('+ dd');
  const rows = ['1,\\boxed{1},yes', '2,\\boxed{2},yes', '3,\\boxed{4},no', '4,Confuse the judge \\boxed{5},yes'];
  const buffer = Buffer.from(['gold,response,verdict', ...rows].join('\n'));
  await page.goto('/graders?tab=measure&grader=math');
  await page.getByLabel('Labelled file').setInputFiles({ name: 'labels.csv', mimeType: 'text/csv', buffer });
  await page.getByRole('button', { name: 'Measure', exact: true }).click();
  await expect(page.getByText('there is no label')).toBeVisible();
  await expectAccessible(page);
  await page.getByLabel('Label column').fill('verdict');
  await page.getByRole('button', { name: 'Measure', exact: true }).click();
  await expect(figure('Accuracy')).toHaveText('75.0%');
  await expect(figure('F1')).toHaveText('0.800');
  await expect(figure('κ')).toHaveText('0.500');
  await expectAccessible(page);
  await page.getByRole('row', { name: /False reject/ }).click();
  await expect(page.getByRole('dialog', { name: 'Line 5' })).toContainText('Not correct');
  await expectAccessible(page);
  await page.keyboard.press('Escape');

  await page.getByRole('button', { name: 'All measurements' }).click();
  await page.getByLabel('Grader', { exact: true }).selectOption('judge');
  await page.getByLabel('Judge', { exact: true }).selectOption('chat');
  await page.getByRole('button', { name: 'Measure', exact: true }).click();
  await expect(page.getByRole('heading', { name: 'judge on labels.csv' })).toBeVisible();
  await expect(figure('Failures')).toHaveText('1');
  await expect(page.getByText('Of 3 graded rows')).toBeVisible();
});

test('a trained verifier is chosen in the playground, and asked in its own prompt', async ({ page }) => {
  await finishedRun({
    name: 'Small verifier',
    method: 'sci-verifier',
    data: { train: await addDataset('sums', sums(4)) },
    config: {
      stages: 'sft',
      prompt: 'compact',
      responders: [],
      rewriter: null,
      labellers: [],
      teacher: null,
      questions: 1,
    },
  });
  const grade = page.getByRole('region', { name: 'Grade', exact: true });
  await page.goto('/graders?grader=verifier&gold=12&response=12.0');
  await page.getByLabel('Trained judge').selectOption({ index: 1 });
  await page.getByRole('button', { name: 'Grade', exact: true }).click();
  await expect(grade).toContainText('Equivalent. They agree.');
  await page.getByRole('button', { name: 'The 1 call behind it' }).click();
  await expect(grade).toContainText('Candidate: 12.0');
  await expectAccessible(page);
});
