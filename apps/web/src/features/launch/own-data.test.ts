import { expect, test } from 'vitest';
import { withValue } from '../spec/draft';
import { followName, heldOutOffer } from './own-data';

const datasets = Object.entries({ example: 256, unseen: 64, mine: 5000, other: 30 }).map(([name, size]) => ({
  id: `id-${name}`,
  name,
  kind: 'corpus',
  size,
}));
const start = {
  name: 'An example',
  data: { corpus: { dataset: 'example' } },
  evaluation: { datasets: { held_out: { dataset: 'unseen', samples: 2 } } },
};
const train = <T>(draft: T, name: string) => withValue(draft, ['data', 'corpus', 'dataset'], name);
const offerFor = (draft: Record<string, unknown>, evaluates = ['corpus']) =>
  heldOutOffer(draft, start, datasets, evaluates);

test("a new dataset is split, and evaluated as the preset's was, at no greater length", () => {
  expect(offerFor(train(start, 'mine'))?.draft).toEqual({
    name: 'An example',
    data: { corpus: { dataset: 'mine', part: 'train' } },
    evaluation: { datasets: { held_out: { dataset: 'mine', part: 'test', samples: 2, limit: 64 } } },
  });
});

test("a second swap moves the split, with the training side's seed, and keeps the user's own evaluation", () => {
  let draft = offerFor(train(start, 'mine'))!.draft;
  draft = withValue(
    withValue(draft, ['evaluation', 'datasets', 'own'], { dataset: 'unseen' }),
    ['data', 'corpus', 'splitSeed'],
    7,
  );
  expect(offerFor(train(draft, 'other'))?.draft.evaluation).toEqual({
    datasets: { held_out: { dataset: 'other', part: 'test', samples: 2, splitSeed: 7 }, own: { dataset: 'unseen' } },
  });
});

test("there is no offer for the preset's data, once it is taken, or for a kind that cannot be evaluated", () => {
  expect(offerFor(train(start, 'id-example'))).toBeUndefined();
  expect(offerFor(offerFor(train(start, 'mine'))!.draft)).toBeUndefined();
  expect(offerFor(train(start, 'mine'), ['tasks'])).toBeUndefined();
});

test("the run's name follows the data until the user gives one", () => {
  expect(followName(start, train(start, 'mine'), start.name, 'M').name).toBe('M on mine');
  expect(followName(start, train({ ...start, name: 'Mine' }, 'mine'), start.name, 'M').name).toBe('Mine');
});
