# SCI-Verifier on answers to sums, sized for the starter model on a CPU.
version: 1
name: SCI-Verifier on arithmetic
method: sci-verifier
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/arithmetic-train.jsonl }
config:
  prompt: compact
  # No strong model is at hand, so rules write and label the candidates, and a template writes the traces.
  responders: []
  rewriter: null
  labellers: []
  teacher: null
  questions: 100
  augmentShare: 1
  rewrites: 1
  sftRows: 144
  sftEpochs: 1
  sftBatchSize: 8
  sftLearningRate: 1.5e-3
  groupSize: 6
  # SFT all but solves this task, so RL samples hot enough to meet mistakes in every step.
  temperature: 1.3
  refills: 3
  maxTokens: 32
  overlongBuffer: 8
prompts:
  # The question would only cost tokens here: sums have one answer.
  compact: "Reference: {{reference}}\nCandidate: {{candidate}}"
training:
  steps: 3
  batchSize: 6
  learningRate: 1.0e-4
evaluation:
  datasets:
    pairs: { file: data/sci-verifier-test.jsonl }
