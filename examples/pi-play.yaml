# π-Play on a small made-up encyclopedia, sized for the starter model on a CPU: one round of its three phases.
version: 1
name: π-Play on the atlas
method: pi-play
seed: 0
models:
  examiner: { rank: 16, template: chatml }
  student: { rank: 16, template: chatml }
data:
  corpus: { file: data/atlas-corpus.jsonl }
config:
  rounds: 1
  hopMix: [3, 1]
  tries: 3
  prompts: 8
  samplesPerPrompt: 2
  groupSize: 4
  maxTurns: 2
  topK: 1
  turnTokens: 44
  observationTokens: 64
  calls: tags
  distilTokens: 10
prompts:
  examiner: "{{passage}}\nHops: {{hops}}"
  student: "{{question}}"
  teacher: "{{privileged}}\n\n{{question}}"
  bad_call: "\nSearch or answer.\n"
warmStart: { steps: 14, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 2
  batchSize: 6
  learningRate: 5.0e-5
  warmupSteps: 0
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 8 }
