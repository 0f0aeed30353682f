# Search-R1 on a small made-up encyclopedia, sized for the starter model on a CPU.
version: 1
name: Search-R1 on the atlas
method: search-r1
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/atlas-train.jsonl }
  corpus: { file: data/atlas-corpus.jsonl }
config:
  groupSize: 5
  maxTurns: 2
  topK: 1
  turnTokens: 28
  observationTokens: 64
prompts:
  search: "{{question}}"
  reminder: "\nSearch or answer.\n"
warmStart: { steps: 14, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 6
  batchSize: 4
  learningRate: 5.0e-5
  warmupSteps: 0
  loss: { kl: 0, entropy: 0 }
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 24, temperature: 1 }
