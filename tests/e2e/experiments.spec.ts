import type { Page } from '@playwright/test';
import { addDataset, api, finishedRun, smallSpec, sums } from './support/seed';
import { expect, expectAccessible, test } from './support/test';

let id: string;
test.beforeAll(async () => {
  id = await finishedRun(await smallSpec('Parent', { training: { steps: 1, batchSize: 2 }, evaluation: {} }));
});

async function fromMenu(page: Page, name: string) {
  await page.getByRole('button', { name: 'More actions' }).click();
  await page.getByRole('menuitem', { name }).click();
}

/** The runs of the comparison that a launch lands on. */
async function launched(page: Page) {
  await expect(page).toHaveURL(/\/compare\?runs=/);
  const ids = new URL(page.url()).searchParams.get('runs')!.split(',');
  return (await api.compare.runs.query({ ids })).runs as any[];
}

test('a sweep shows its faults before it launches every combination', async ({ page }) => {
  await page.goto(`/runs/${id}`);
  await fromMenu(page, 'Sweep');
  await page.getByLabel('Setting 1', { exact: true }).fill('config.groupSize');
  await page.getByLabel('Values 1').fill('1, 3');
  await page.getByLabel('Seeds').fill('0-1');
  await expect(page.getByRole('row', { name: /config.groupSize: Too small/ })).toHaveCount(2);
  await expect(page.getByRole('button', { name: 'Launch 4 runs' })).toBeDisabled();
  await expectAccessible(page);
  await page.getByLabel('Values 1').fill('2, 3');
  await page.getByRole('button', { name: 'Launch 4 runs' }).click();
  const runs = await launched(page);
  expect(runs.map(({ seed, spec }) => `${seed} ${spec.config.groupSize}`)).toEqual(['0 2', '0 3', '1 2', '1 3']);
  await expect(page.getByRole('figure', { name: 'policy/reward', exact: true })).toContainText('groupSize=3 (n=2)');
});

test('ablations launch from the form, without those that need more set-up', async ({ page }) => {
  await page.goto('/runs/new?method=spice');
  await page.getByRole('button', { name: 'Ablations' }).click();
  const needy = page.getByRole('row', { name: /Needs set-up/ }).first();
  await expect(needy).toContainText('models.strong');
  await expect(needy.getByRole('checkbox')).not.toBeChecked();
  await needy.getByRole('checkbox').check();
  await expect(page.getByRole('dialog').getByRole('button', { name: /^Launch/ })).toBeDisabled();
  await expectAccessible(page);

  await page.goto(`/runs/new?clone=${id}&dialog=variants`);
  for (const name of ['DAPO', 'Adaptive rollout']) await page.getByLabel(`Select ${name}`).uncheck();
  await page.getByRole('button', { name: 'Launch 3 runs' }).click();
  expect((await launched(page)).map(({ spec }) => spec.config.advantage)).toEqual([
    'mean_std',
    'mean',
    'leave_one_out',
  ]);
});

test('pre-flight plays a trial, makes no run, and sets the limits', async ({ page }) => {
  const count = async () => (await api.runs.list.query({})).length;
  const before = await count();
  await page.goto(`/runs/new?clone=${id}`);
  await page.getByRole('button', { name: 'Pre-flight' }).click();
  await expect(page.getByRole('list', { name: 'Checks' })).toContainText('4 rows of sums.');
  await expect(page.getByRole('row', { name: /^policy/ })).toContainText('100%');
  const job = await api.jobs.preflight.query({ id: new URL(page.url()).searchParams.get('preflight')! });
  const limit = await page.getByLabel('Token limit').inputValue();
  expect(Number(limit) / job.result!.estimate!.tokens).toBeGreaterThanOrEqual(1.5);
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Set the limits' }).click();

  await page.getByRole('tab', { name: /Episodes/ }).click();
  await expect(page.getByRole('group', { name: 'Answers' }).getByRole('row')).toHaveCount(5);
  await page.getByRole('radio', { name: 'Timeline' }).click();
  await expect(page.getByRole('list', { name: 'Events' }).getByRole('listitem')).toHaveCount(4);
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Back to the spec' }).click();
  await expect(page.getByLabel('YAML')).toHaveValue(new RegExp(`limits:\\s+tokens: ${limit}\\s+minutes: \\d+`));
  expect(await count()).toBe(before);
});

test('a checkpoint is chatted with and evaluated, and so is an endpoint', async ({ page }) => {
  const { dataset } = await addDataset('other sums', sums(3, 200));
  await page.goto(`/runs/${id}?tab=checkpoints`);
  await page.getByRole('link', { name: 'Chat' }).first().click();
  const turns = page.getByRole('group', { name: 'Conversation' }).getByRole('listitem');
  await page.getByLabel('Message').fill('What is 20 + 30?');
  await page.keyboard.press('Enter');
  await expect(turns).toHaveText([/What is 20/, /Adding.*5[01].*policy at step 1/]);
  await page.getByLabel('Most tokens').fill('5');
  await page.getByRole('button', { name: 'Sample again' }).click();
  await expect(turns).toHaveText([/What is 20/, /5 tokens.*Cut off/]);
  await expectAccessible(page);

  const evaluate = async () => {
    await page.getByLabel('Select other sums').click();
    await page.getByLabel('Samples per problem').fill('2');
    await page.getByRole('button', { name: 'Evaluate' }).click();
    await expect(page.getByText('Completed', { exact: true })).toBeVisible();
    await expect(page.getByRole('figure', { name: 'eval/other-sums/accuracy' })).toBeVisible();
    const { spec } = await api.runs.get.query({ id: page.url().split('/').at(-1)! });
    expect(spec).toMatchObject({ evaluation: { datasets: { 'other-sums': { dataset, samples: 2 } } } });
    return (spec as any).models.policy;
  };
  await fromMenu(page, 'Evaluate a checkpoint');
  await expect(page.getByRole('row', { name: /The run trained on it/ })).toHaveCount(1);
  await expectAccessible(page);
  const newest = (await api.runs.checkpoints.query({ id })).at(-1)!;
  expect((await evaluate()).checkpoint).toBe(`${newest.id}:policy`);
  await page.getByRole('tab', { name: 'Lineage' }).click();
  await expect(page.getByRole('table', { name: 'Lineage' }).getByRole('link')).toHaveText([
    'Parent',
    /Parent at step 1\s*This run/,
  ]);
  await expectAccessible(page);

  await page.goto('/evaluate?source=endpoint');
  await page.getByLabel('Server', { exact: true }).selectOption('chat');
  expect((await evaluate()).cluster).toBe('chat');
});

test('runs are renamed, tagged, archived and deleted, singly and together', async ({ page }) => {
  const spec = await smallSpec('Spare', { training: { steps: 0 } });
  const [one] = await Promise.all([0, 1, 2].map((seed) => finishedRun({ ...spec, seed })));
  await page.goto(`/runs/${one}`);
  await fromMenu(page, 'Name, tags and notes');
  await page.getByRole('textbox', { name: 'Name' }).fill('Spare, renamed');
  await page.getByRole('textbox', { name: 'Tags' }).fill('keep, paper');
  await page.getByRole('textbox', { name: 'Notes' }).fill('Looks <i>fine</i>.');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Save', exact: true }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Spare, renamed');
  await expect(page.getByRole('group', { name: 'Notes' })).toHaveText('Looks <i>fine</i>.');
  await fromMenu(page, 'Archive');
  await expect(page.getByText('Archived', { exact: true })).toBeVisible();
  expect(await api.runs.get.query({ id: one! })).toMatchObject({ tags: ['keep', 'paper'], archived: true });
  await fromMenu(page, 'Delete');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Delete run' }).click();
  await expect(page).toHaveURL('/');
  await expect(api.runs.get.query({ id: one! })).rejects.toThrow('There is no run');

  const bulk = async (name: string) => {
    await page.getByLabel('Select all').check();
    await page.getByRole('toolbar').getByRole('button', { name, exact: true }).click();
  };
  await page.goto('/?q=Spare');
  await bulk('Tag');
  await page.getByLabel('Tags to add').fill('junk');
  await expectAccessible(page);
  await page.getByLabel('Tags to add').press('Enter');
  await expect(page.getByRole('row', { name: /junk/ })).toHaveCount(2);
  await bulk('Archive');
  await expect(page.getByText('No run matches')).toBeVisible();
  await page.goto('/?q=junk&archived=1');
  await bulk('Delete');
  await page.getByRole('button', { name: 'Delete runs' }).click();
  await expect(page.getByRole('dialog')).toHaveCount(0);
  expect((await api.runs.list.query({ archived: true })).filter(({ name }) => name === 'Spare')).toEqual([]);
});

test('a viewer is offered nothing that changes or samples anything', async ({ page }) => {
  await api.rubrics.save.mutate({
    name: 'Read only',
    basedOn: 0,
    criteria: [{ name: 'Kind', description: 'It is kind.' }],
  });
  // The pages go by this one answer. What the server itself refuses is tested with the API.
  await page.route('**/api/trpc/account.me*', async (route) => {
    const json = await (await route.fetch()).json();
    json.result.data.role = 'viewer';
    await route.fulfill({ json });
  });
  const pages = {
    [`/runs/${id}?tab=checkpoints&dialog=delete`]: 'Adapter',
    [`/runs/${id}?tab=rescore`]: 'Earlier jobs',
    '/evaluate': 'Viewers cannot',
    '/rubrics?edit=1': 'Read only',
    '/rubrics?name=Read+only&edit=1': 'It is kind.',
    '/graders': 'Earlier measurements',
    '/settings': 'Appearance',
  };
  const name = /^(Chat|Evaluate|Delete.*|Start re-.*|New rubric|Edit.*|Save.*|Try .*|Measure|Grade)$/;
  for (const [path, text] of Object.entries(pages)) {
    await page.goto(path);
    await expect(page.getByText(text).first()).toBeVisible();
    for (const role of ['button', 'link', 'tab'] as const) await expect(page.getByRole(role, { name })).toHaveCount(0);
  }
  await page.goto(`/runs/${id}`);
  await page.getByRole('button', { name: 'More actions' }).click();
  await expect(page.getByRole('menuitem')).toHaveText(['Compare with other runs']);
});
