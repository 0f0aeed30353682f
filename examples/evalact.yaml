# EvalAct on a small made-up encyclopedia, sized for the starter model on a CPU.
# The warm-started policy plays the teacher. To use a real one, add a model named "teacher" and remove sftWarmup.
version: 1
name: EvalAct on the atlas
method: evalact
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/atlas-train.jsonl }
  corpus: { file: data/atlas-corpus.jsonl }
config:
  sftWarmup: self
  teacherQuestions: 8
  teacherSamples: 2
  teacherTemperature: 0.5
  teacherTokens: 44
  sftEpochs: 1
  sftBatchSize: 4
  groupSize: 4
  maxTurns: 3
  topK: 1
  turnTokens: 44
  observationTokens: 64
prompts:
  evaluating: "{{question}}"
  searching: "{{question}}"
  low: Retry.
  medium: Go on.
  high: Answer.
  error: Error.
warmStart: { steps: 16, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 3
  batchSize: 4
  learningRate: 5.0e-5
  loss: { kl: 0 }
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 8 }
