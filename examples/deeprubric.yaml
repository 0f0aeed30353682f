# DeepRubric on a small made-up encyclopedia, sized for the starter model on a CPU.
# Rules stand in for the builder and the judge, and the warm start for the teacher's cold start.
version: 1
name: DeepRubric on the atlas
method: deeprubric
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  corpus: { file: data/atlas-corpus.jsonl }
config:
  builder: rules
  trees: 24
  branching: [2]
  treeTopK: 1
  sftQuestions: 0
  scorer: words
  groupSize: 4
  maxTurns: 2
  topK: 1
  turnTokens: 80
  observationTokens: 64
  contextTokens: 320
prompts:
  research: "{{question}}"
  bad_call: Error.
  last_turn: Write.
warmStart: { steps: 16, batchSize: 2, learningRate: 1.0e-3 }
training:
  steps: 3
  batchSize: 3
  learningRate: 5.0e-5
  loss: { dualClip: null }
