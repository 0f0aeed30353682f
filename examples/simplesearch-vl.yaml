# SimpleSearch-VL's protocol and adaptive rollout on a small made-up encyclopedia, sized for the starter model on a CPU.
# The starter model reads no images, so this example is text-only.
version: 1
name: SimpleSearch-VL on the atlas, text only
method: simplesearch-vl
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/atlas-train.jsonl }
  corpus: { file: data/atlas-corpus.jsonl }
config:
  init: none
  grader: null
  imageSearch: false
  visit: false
  temperature: 1
  maxTurns: 2
  topK: 1
  turnTokens: 52
  observationTokens: 64
  adaptive: { promptExpansion: 3, concurrency: 16 }
prompts:
  system: "Search or answer."
  reminder: "Search or answer."
  last_turn: "Answer now."
warmStart: { steps: 14, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 3
  batchSize: 2
  learningRate: 5.0e-5
  schedule: constant
  warmupSteps: 0
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 12 }
