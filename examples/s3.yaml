# s3 on a small made-up encyclopedia, sized for the starter model on a CPU. The warm-started model, frozen, is the generator.
version: 1
name: s3 on the atlas
method: s3
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/atlas-train.jsonl, limit: 48 }
  corpus: { file: data/atlas-corpus.jsonl }
config:
  generator: initial
  generatorTokens: 16
  scorer: span
  baselineK: 1
  baselineSteps: 2
  topK: 1
  maxTurns: 1
  turnTokens: 48
  observationTokens: 64
  temperature: 1
prompts:
  searcher: "<question>{{question}}</question>{{information}}"
  nudge: "\n<query>"
  generator: "{{passages}}\n{{question}}"
warmStart: { steps: 16, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 3
  batchSize: 8
  learningRate: 5.0e-5
  loss: { entropy: 0 }
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 12 }
