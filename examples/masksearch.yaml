# MaskSearch on a small made-up encyclopedia, sized for the starter model on a CPU: RAMP by SFT, then questions by DAPO.
# Rules stand in for the extractor, the seed team and the judge, and the policy is its own teacher.
version: 1
name: MaskSearch on the atlas
method: masksearch
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/atlas-train.jsonl }
  corpus: { file: data/atlas-corpus.jsonl }
config:
  pretrain: sft
  posttrain: rl
  extractor: rule
  team: rule
  judge: rule
  teacher: policy
  paragraphs: 60
  maxMasks: 2
  order: curriculum
  teacherThresholds: [8]
  rampTrajectories: 16
  sftEpochs: 1
  rampSftBatch: 4
  rampSftLearningRate: 1.0e-4
  rampSteps: 2
  devItems: 4
  refills: 2
  groupSize: 5
  maxTurns: 2
  topK: 1
  turnTokens: 40
  observationTokens: 64
prompts:
  agent: "{{task}}"
  question: "{{question}}"
  ramp: "Fill: {{paragraph}}"
  reminder: "\nSearch or answer.\n"
warmStart: { steps: 16, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 3
  batchSize: 3
  learningRate: 5.0e-5
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 12 }
