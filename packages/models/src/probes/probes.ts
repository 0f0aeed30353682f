import type { Fault, Verdict } from '../profiles/faults';
import { summedByMean } from '../tinker/mean';
import type { TrainingModel } from '../tinker/model';
import type { Datum, Sampler } from '../tinker/types';
import { ADAM, type Bench, gap, supervised } from './bench';

interface Probe {
  id: string;
  title: string;
  run(bench: Bench): Promise<Verdict>;
}

/** Nats per token. Room for two kernels in bfloat16, and far below the gap between different weights or tokens. */
const SAMPLER_TOLERANCE = 0.1;
/** Nats per token at temperature 2, whose unlikely tokens two kernels round further apart. */
const TEMPERED_GAP = 0.3;
/** Two sets of weights count as equal when they differ by less than this share of what a step changed. */
const STEP_TOLERANCE = 0.1;
/** A step that changes log-probs by less than this shows nothing. */
const SMALLEST_STEP = 0.01;

const nats = (value: number) => `${Number(value.toPrecision(2))} nats per token`;
const failed = (detail: string, ...faults: Fault[]): Verdict => ({ passed: false, detail, faults });

/** Passes if each gap, given with what it would mean, is small beside the step. A NaN fails. */
function verdict(step: number, ...gaps: [Fault, string, number][]): Verdict {
  if (!(step >= SMALLEST_STEP)) return failed(`A training step changed log-probs by only ${nats(step)}.`);
  const scale = `a step changes them by ${nats(step)}`;
  const found = gaps.find(([, , size]) => !(size <= step * STEP_TOLERANCE));
  if (found) return failed(`${found[1]}: log-probs differ by ${nats(found[2])}, where ${scale}.`, found[0]);
  const largest = Math.max(...gaps.map(([, , size]) => size));
  return { passed: true, detail: `Log-probs agree within ${nats(largest)}; ${scale}.` };
}

const scoredBy = async (bench: Bench, sampler: Sampler) =>
  (await sampler.promptLogprobs(bench.long)).slice(1).map((value) => value ?? Number.NaN);

const logprobs: Probe = {
  id: 'logprobs',
  title: 'The sampler and the trainer agree',
  run: (bench) =>
    bench.withModel(null, async (model) => {
      const sampler = await bench.snapshot(model);
      const { tokens: prompt } = bench.tokenizer.renderPrompt([{ role: 'user', content: 'Name a fruit.' }]);
      const request = { prompt, count: 2, maxTokens: 12, temperature: 1, seed: 1, stop: bench.tokenizer.stopTokens };
      const disagreement = async (temperature: number) => {
        const samples = await sampler.sample({ ...request, temperature });
        const scored = await model.forward(samples.map((sample) => ({ tokens: [...prompt, ...sample.tokens] })));
        return gap(
          samples.flatMap((sample) => sample.logprobs),
          scored.flatMap((row) => row.slice(prompt.length - 1)),
        );
      };
      const size = await disagreement(1);

      // A model need not end its turn in a few tokens, so make its likeliest first token the stop.
      const greedy = { ...request, count: 1, maxTokens: 2, temperature: 0 };
      const stop = (await sampler.sample(greedy))[0]?.tokens.slice(0, 1) ?? [];
      const [stopped] = await sampler.sample({ ...greedy, stop });
      if (stop.length === 0 || stopped?.tokens[0] !== stop[0])
        return failed('Samples lack the token that stopped them.', 'wrong_stop');
      if (stopped?.tokens.length !== 1) return failed('Sampling goes on past a stop token.', 'wrong_stop');
      if (!(size <= SAMPLER_TOLERANCE))
        return failed(`The sampler’s and trainer’s log-probs differ by ${nats(size)}.`, 'sampler_disagrees');
      const hot = await disagreement(2);
      if (hot > TEMPERED_GAP) {
        const detail = `Log-probs agree at temperature 1, but differ by ${nats(hot)} at 2: they include the temperature.`;
        return failed(detail, 'tempered_logprobs');
      }
      return { passed: true, detail: `Log-probs agree within ${nats(size)}, and the stop token is returned.` };
    }),
};

const snapshots: Probe = {
  id: 'snapshots',
  title: 'Older snapshots stay frozen',
  run: (bench) =>
    bench.withModel(null, async (model) => {
      const bySampler = (sampler: Sampler) => scoredBy(bench, sampler);
      const byTrainer = async () => (await model.forward([{ tokens: bench.long }])).flat();
      const older = await bench.snapshot(model);
      const olderBefore = await bySampler(older);
      await bench.train(model, bench.long);
      const trained = await byTrainer();
      const newer = await bySampler(await bench.snapshot(model));
      const olderAfter = await bySampler(older);
      const step = gap(olderBefore, trained);
      if (step >= SMALLEST_STEP && !(gap(newer, trained) < gap(newer, olderBefore))) {
        return failed('A new snapshot does not hold the trained weights.', 'stale_snapshot');
      }
      return verdict(
        step,
        ['rolls_back', 'Sampling an older snapshot rolls the trainer back', gap(trained, await byTrainer())],
        ['follows_training', 'An older snapshot follows the training', gap(olderBefore, olderAfter)],
      );
    }),
};

const repeats: Probe = {
  id: 'repeats',
  title: 'A repeated request is applied once',
  async run(bench) {
    const start = await bench.start();
    const train = (repeat: boolean) =>
      bench.withModel(start.path, async (model) => {
        await model.forwardBackward([supervised(bench.long)], 'cross_entropy');
        if (repeat) await model.repeatLastCall();
        await model.optimStep(ADAM);
        if (repeat) await model.repeatLastCall();
        return bench.scores(model);
      });
    const once = await train(false);
    return verdict(gap(start.scores, once), [
      'applies_repeats',
      'A retried request trains twice',
      gap(once, await train(true)),
    ]);
  },
};

const summedLoss: Probe = {
  id: 'summed_loss',
  title: 'Losses are summed, however a batch is sent',
  async run(bench) {
    const start = await bench.start();
    const train = (passes: (model: TrainingModel) => Promise<unknown>) =>
      bench.withModel(start.path, async (model) => {
        await passes(model);
        await model.optimStep(ADAM);
        return bench.scores(model);
      });
    // With the trainer's own log-probs the ratio is 1, and the loss has the gradient of weights equal to the advantages.
    const custom = [supervised(bench.short, -1), supervised(bench.long, 1)];
    const own = [start.scores.slice(0, bench.short.length - 1), start.scores.slice(bench.short.length - 1)];
    const data = custom.map(({ tokens, weights }, i) => ({ tokens, logprobs: own[i], advantages: weights }));
    const whole = await train((model) => model.forwardBackward(data, 'importance_sampling'));
    const split = await train(async (model) => {
      for (const datum of data) await model.forwardBackward([datum], 'importance_sampling');
    });
    const throughWeights = await train((model) => model.forwardBackward(custom, 'cross_entropy'));
    const plain = verdict(
      gap(start.scores, whole),
      ['depends_on_split', 'Two calls give another update than one', gap(whole, split)],
      ['wrong_custom_loss', 'The custom-loss route gives another update', gap(whole, throughWeights)],
    );
    if (!plain.faults?.length) return plain;

    // A server that averages is still of use if rescaling frees the update of the batch's size and its texts' lengths.
    const rescaled = (batch: Datum[], loss: string) => {
      const pass = summedByMean({ data: batch, loss, config: {}, forwardOnly: false });
      return train((model) => model.forwardBackward(pass.data, pass.loss, pass.config));
    };
    const idle = bench.short.map(() => 0);
    const stretched = {
      tokens: [...bench.short, ...bench.short],
      weights: [...bench.short.slice(1).fill(-1), ...idle],
    };
    const half = supervised(bench.long, 0.5);
    const corrected = await rescaled(data, 'importance_sampling');
    const size = gap(corrected, await rescaled([stretched, half, half], 'cross_entropy'));
    const { passed, detail } = verdict(gap(start.scores, corrected), ['averages_loss', '', size]);
    return passed ? failed(`It averages losses. With them rescaled: ${detail}`, 'averages_loss') : plain;
  },
};

const resume: Probe = {
  id: 'resume',
  title: 'A checkpoint resumes exactly',
  async run(bench) {
    const { path, saved, original } = await bench.withModel(null, async (model) => {
      // The second step is on another text, so that a lost momentum shows on the first.
      await bench.train(model, bench.long);
      const before = { path: await bench.save(model), saved: await bench.scores(model) };
      await bench.train(model, bench.short);
      return { ...before, original: await bench.scores(model) };
    });
    const result = await bench.withModel(path, async (copy) => {
      const loaded = await bench.scores(copy);
      await bench.train(copy, bench.short);
      return verdict(
        gap(saved, original),
        ['loses_weights', 'Loading does not restore the weights', gap(saved, loaded)],
        ['loses_optimizer', 'Loading does not restore the optimiser', gap(original, await bench.scores(copy))],
      );
    });
    if (!bench.keepsSavers) return result;
    const detail = `Unloading a model loses its checkpoints. While it is loaded: ${result.detail}`;
    return failed(detail, 'unload_loses_checkpoints', ...(result.faults ?? []));
  },
};

/** For a server that offers full fine-tuning, on a bench of that rank. */
export const FROZEN_BASE: Probe = {
  id: 'frozen_base',
  title: 'Full fine-tuning leaves the base model alone',
  async run(bench) {
    const before = await scoredBy(bench, await bench.baseModel());
    return bench.withModel(null, async (model) => {
      await bench.train(model, bench.long);
      const trained = await scoredBy(bench, await bench.snapshot(model));
      const after = await scoredBy(bench, await bench.baseModel());
      return verdict(gap(before, trained), [
        'full_replaces_base',
        'The base model follows the training',
        gap(before, after),
      ]);
    });
  },
};

export const PROBES = [logprobs, snapshots, repeats, summedLoss, resume];
export const PROBE_TITLES = PROBES.map(({ title }) => title);
