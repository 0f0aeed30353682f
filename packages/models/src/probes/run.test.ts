import { expect, it, onTestFinished } from 'vitest';
import { ChatTokenizer, runProbes, TinkerClient } from '../index';
import { type Quirk, type ScriptedOptions, scriptedTokenizerFiles, startScriptedServer } from '../scripted';

async function probe(options: ScriptedOptions) {
  const server = await startScriptedServer(options);
  onTestFinished(() => server.close());
  const tokenizer = new ChatTokenizer(scriptedTokenizerFiles);
  const results = await runProbes(new TinkerClient({ url: server.url }), { baseModel: 'starter', tokenizer });
  return { server, results, failures: results.filter((result) => !result.passed) };
}

it.each<Quirk[][]>([[[]], [['json_results', 'conflict_on_repeat']]])(
  'passes a sound server %j, and leaves nothing on it',
  async (quirks) => {
    const { server, results, failures } = await probe({ quirks });
    expect(results.map((result) => result.id)).toEqual(['logprobs', 'snapshots', 'repeats', 'summed_loss', 'resume']);
    expect(failures).toEqual([]);
    expect([...server.liveModels, ...server.checkpoints]).toEqual([]);
  },
);

it.each<[Quirk, string, string]>([
  ['sampler_disagrees', 'logprobs', 'log-probs differ'],
  ['drops_stop_token', 'logprobs', 'lack the token that stopped them'],
  ['zero_logprobs', 'logprobs', 'without real log-probs'],
  ['snapshots_follow_training', 'snapshots', 'follows the training'],
  ['sampling_rolls_back', 'snapshots', 'rolls the trainer back'],
  ['applies_repeats', 'repeats', 'trains twice'],
  ['averages_loss', 'summed_loss', 'Two calls give another update'],
  ['forgets_optimizer', 'resume', 'does not restore the optimiser'],
])('finds %s with the %s probe alone', async (quirk, id, detail) => {
  const { failures } = await probe({ quirks: [quirk] });
  expect(failures).toMatchObject([{ id, detail: expect.stringContaining(detail) }]);
});

it('fails the probes that need a refused call, runs the rest, and cleans up', async () => {
  const { server, failures } = await probe({
    intercept: ({ route }) =>
      route === 'load_weights' ? { status: 400, body: { detail: 'Not offered.' } } : undefined,
  });
  expect(failures.map((result) => result.id)).toEqual(['repeats', 'summed_loss', 'resume']);
  expect([...server.liveModels, ...server.checkpoints]).toEqual([]);
});

it('keeps a model loaded where unloading it loses its checkpoints, and says so', async () => {
  const unloaded = new Set<string>();
  const { failures } = await probe({
    intercept({ route, body }) {
      if (route === 'unload_model') unloaded.add(body.model_id);
      const gone = route === 'load_weights' && unloaded.has(body.path.split('/')[2]);
      return gone ? { status: 404, body: { detail: 'Unknown model' } } : undefined;
    },
  });
  expect(failures).toMatchObject([{ id: 'resume', faults: ['unload_loses_checkpoints'] }]);
});

it('finds log-probs that include the temperature', async () => {
  const tempered = { sequences: Array(2).fill({ stop_reason: 'length', tokens: [97], logprobs: [-9] }) };
  const { failures } = await probe({
    intercept({ route, body }) {
      if (body?.sampling_params?.temperature === 2) return { status: 200, body: { request_id: 'hot' } };
      return route === 'retrieve_future' && body.request_id === 'hot' ? { status: 200, body: tempered } : undefined;
    },
  });
  expect(failures).toMatchObject([{ id: 'logprobs', faults: ['tempered_logprobs'] }]);
});

it('throws when the key is refused, instead of blaming the training', async () => {
  await expect(probe({ apiKey: 'tml-secret' })).rejects.toMatchObject({ kind: 'auth' });
});
