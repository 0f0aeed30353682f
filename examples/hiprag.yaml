# HiPRAG on a small made-up encyclopedia, sized for the starter model on a CPU.
# Text matches stand in for the two judges. To use a judge, add a model named "judge" and remove `judges`.
version: 1
name: HiPRAG on the atlas
method: hiprag
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/atlas-train.jsonl }
  corpus: { file: data/atlas-corpus.jsonl }
config:
  judges: rules
  groupSize: 4
  maxTurns: 2
  topK: 1
  turnTokens: 52
  observationTokens: 64
  closedBookTokens: 12
prompts:
  system: ""
  closedBook: "Who or what is {{query}}?"
  reminder: "\nSearch or answer.\n"
warmStart: { steps: 14, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 3
  batchSize: 4
  learningRate: 5.0e-5
  warmupSteps: 0
  loss: { kl: 0, entropy: 0 }
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 10, temperature: 1 }
