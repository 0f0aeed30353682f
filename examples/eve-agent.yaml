# EVE-Agent on a small made-up encyclopedia, sized for the starter model on a CPU.
version: 1
name: EVE-Agent on the atlas
method: eve-agent
seed: 0
models:
  proposer: { rank: 16, template: chatml }
  solver: { rank: 16, template: chatml }
data:
  corpus: { file: data/atlas-corpus.jsonl }
config:
  hopMix: [3, 1]
  tries: 3
  verifierSamples: 3
  verifierTokens: 10
  evidenceTokens: 64
  prompts: 8
  samplesPerPrompt: 2
  groupSize: 4
  maxTurns: 2
  topK: 1
  turnTokens: 72
  observationTokens: 64
  calls: tags
prompts:
  proposer: "{{passage}}\nHops: {{hops}}"
  solver: "{{question}}"
  verify: "{{evidence}}{{question}} No search."
  evidence: "{{evidence}}\n"
  bad_call: "\nSearch or answer.\n"
warmStart: { steps: 14, batchSize: 4, learningRate: 1.0e-3 }
training:
  steps: 2
  batchSize: 5
  learningRate: 5.0e-5
  warmupSteps: 0
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 8 }
