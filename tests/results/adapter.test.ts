import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generationsOf } from '@sparring/core';
import { prepareTestModel, type RunningTrainer, startTrainer } from '@sparring/trainer';
import { afterAll, expect, it } from 'vitest';
import { cli } from '../support/cli';
import { startTestPlatform, TEST_TOKEN, type TestPlatform } from '../support/platform';
import { runPython } from './python';

const folder = await mkdtemp(join(tmpdir(), 'sparring-adapter-'));
let trainer: RunningTrainer | undefined;
let platform: TestPlatform | undefined;

afterAll(async () => {
  await platform?.stop();
  await trainer?.stop();
  await rm(folder, { recursive: true, force: true });
});

const SCORE_WITH_PEFT = `import sys, json, os, zipfile, torch
from peft import AutoPeftModelForCausalLM
from transformers import AutoModelForCausalLM, AutoTokenizer
archive, folder, prompt, sampled = *sys.argv[1:3], *map(json.loads, sys.argv[3:])
torch.set_num_threads(1)
zipfile.ZipFile(archive).extractall(folder)
model = AutoPeftModelForCausalLM.from_pretrained(folder, dtype=torch.float32)
@torch.no_grad()
def logprobs():
    logits = model(torch.tensor([prompt + sampled])).logits[0, len(prompt) - 1 : -1]
    return logits.log_softmax(-1)[range(len(sampled)), sampled].tolist()
found = {"files": sorted(os.listdir(folder)), "adapted": logprobs()}
with model.disable_adapter():
    found["base"] = logprobs()
zipfile.ZipFile(archive + ".model").extractall(folder + "-merged")
AutoTokenizer.from_pretrained(folder + "-merged")
model = AutoModelForCausalLM.from_pretrained(folder + "-merged")
print(json.dumps({**found, "merged": logprobs()}))`;

it("exports an adapter, and a merged model, that give the trainer's log-probs", { timeout: 900_000 }, async () => {
  const { python, testModel } = await prepareTestModel();
  const paths = { stateDir: join(folder, 'state'), logFile: join(folder, 'trainer.log') };
  const apiKey = 'tml-test-key';
  // Where the CPU has bfloat16 the trainer would use it, and its rounding would hide a small mistake.
  trainer = await startTrainer({
    python,
    dtype: 'float32',
    model: testModel,
    servedName: 'starter',
    apiKey,
    ...paths,
  });
  platform = await startTestPlatform();
  await platform.api.clusters.save.mutate({ name: 'real', kind: 'tinker', url: trainer.url, apiKey });
  const ask = { role: 'user', content: 'Name a colour.' } as const;
  const run = await platform.run({
    method: 'sft',
    models: { policy: { cluster: 'real', rank: 4, template: 'chatml' } },
    data: {
      train: await platform.dataset('chat', 'conversations', [
        { messages: [ask, { role: 'assistant', content: 'Teal, of course.' }] },
      ]),
    },
    training: { steps: 1, batchSize: 1, learningRate: 2e-3 },
    evaluation: {
      datasets: {
        colour: {
          ...(await platform.dataset('colour', 'tasks', [{ question: ask.content, answers: ['teal'] }])),
          maxTokens: 6,
        },
      },
    },
  });
  const { promptTokens, tokens, logprobs, version } = generationsOf(run.evaluations.at(-1)!)[0]!;
  expect(version).toBe(1);

  const archive = join(folder, 'adapter.zip');
  for (const [format, output] of [
    ['adapter', archive],
    ['model', `${archive}.model`],
  ]) {
    const exported = await cli(['export', run.id, '--format', format!, '--output', output!, '--url', platform.url], {
      env: { SPARRING_TOKEN: TEST_TOKEN },
    });
    expect(exported).toMatchObject({ code: 0, stderr: '' });
  }
  const peft = await runPython(
    python,
    SCORE_WITH_PEFT,
    archive,
    join(folder, 'adapter'),
    JSON.stringify(promptTokens),
    JSON.stringify(tokens),
  );
  const gap = (theirs: number[]) => Math.max(...logprobs.map((logprob, t) => Math.abs(logprob - theirs[t]!)));
  expect(peft.files).toEqual(['adapter_config.json', 'adapter_model.safetensors']);
  expect(gap(peft.adapted)).toBeLessThan(0.001);
  expect(gap(peft.merged)).toBeLessThan(0.001);
  // Without the adapter they are far off, so the match is its doing.
  expect(gap(peft.base)).toBeGreaterThan(0.3);
});
