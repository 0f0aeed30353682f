# MASH, sized for the starter model on a CPU. Half of the questions are about made-up people, which it must look up,
# and half about capitals, many of which it knows. The warm-started policy plays the writer, and a text match the judge.
version: 1
name: MASH on the atlas and capitals
method: mash
seed: 0
models:
  policy: { rank: 16, template: chatml }
  base: { template: plain }
# The probe is of the untrained model, and the policy has had its warm start by then.
roles: { prober: base }
data:
  train: { file: data/mash-train.jsonl }
  corpus: { file: data/mash-corpus.jsonl }
  probe: { file: data/mash-test.jsonl }
config:
  warmUp: self
  checker: match
  writerQuestions: 8
  writerTrajectories: 2
  writerCandidates: 2
  writerTokens: 24
  sftEpochs: 1
  sftBatchSize: 4
  probeQuestions: 12
  probeSamples: 4
  probeTokens: 10
  groupSize: 6
  maxTurns: 2
  topK: 1
  turnTokens: 24
  observationTokens: 64
prompts:
  search: "{{question}}"
  oracle: "{{question}}"
  writer: "{{question}}"
  closedBook: "{{question}}"
warmStart: { steps: 14, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 4
  batchSize: 4
  learningRate: 5.0e-5
  loss: { entropy: 0 }
evaluation:
  datasets:
    validation: { file: data/mash-test.jsonl, samples: 2, temperature: 1 }
