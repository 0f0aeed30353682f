// `npm run --silent test-model` prints the test model's folder and nothing else, for SPARRING_MODEL.
import { prepareTestModel } from '@sparring/trainer';

console.log((await prepareTestModel({ onProgress: console.error })).testModel);
