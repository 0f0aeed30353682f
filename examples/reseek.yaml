# ReSeek on a small made-up encyclopedia, sized for the starter model on a CPU.
# A text match stands in for the reranker. To use one, set search.reranker to local and remove utilityScorer.
version: 1
name: ReSeek on the atlas
method: reseek
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/atlas-train.jsonl }
  corpus: { file: data/atlas-corpus.jsonl }
config:
  utilityScorer: lexical
  groupSize: 4
  maxTurns: 2
  topK: 1
  turnTokens: 36
  observationTokens: 64
prompts:
  judging: "{{question}}"
  labelled: "{{question}}"
  search: "{{question}}"
  reminder: "\nSearch or answer.\n"
warmStart: { steps: 14, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 3
  batchSize: 5
  learningRate: 5.0e-5
  warmupSteps: 0
  loss: { kl: 0, entropy: 0 }
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 12, temperature: 1 }
