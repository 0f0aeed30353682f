# OASES on a small made-up encyclopedia, sized for the starter model on a CPU.
version: 1
name: OASES on the atlas
method: oases
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/atlas-train.jsonl }
  corpus: { file: data/atlas-corpus.jsonl }
config:
  maxTurns: 2
  topK: 1
  turnTokens: 28
  observationTokens: 64
  probeTokens: 16
  criticLearningRate: 1.0e-4
prompts:
  search: "{{question}}"
  notice: ""
  probe_system: ""
  probe: "{{state}}\nGuess: {{question}}"
  probe_first: "Guess: {{question}}"
warmStart: { steps: 16, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 3
  batchSize: 8
  learningRate: 5.0e-5
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 16 }
