# SLATE on a small made-up encyclopedia, sized for the starter model on a CPU. Rules stand in for the judge.
version: 1
name: SLATE on the atlas
method: slate
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/atlas-train.jsonl }
  corpus: { file: data/atlas-corpus.jsonl }
config:
  groupSize: 5
  maxTurns: 3
  topK: 1
  turnTokens: 28
  observationTokens: 64
  reward: rule
prompts:
  search: "{{question}}"
  reminder: "\nSearch or answer.\n"
warmStart: { steps: 20, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 3
  batchSize: 4
  learningRate: 5.0e-5
  warmupSteps: 0
  loss: { kl: 0 }
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 16 }
