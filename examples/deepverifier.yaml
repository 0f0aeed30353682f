# DeepVerifier on a small made-up encyclopedia, sized for the starter model on a CPU. There is no RL.
# On a chat endpoint, set models.policy.cluster and drop `student`, `prompts` and `warmStart`.
version: 1
name: DeepVerifier on the atlas
method: deepverifier
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  corpus: { file: data/atlas-corpus.jsonl }
config:
  # The starter model cannot follow the formats as it comes, so it is warm-started on them.
  student: policy
  maxRounds: 2
  solverSteps: 3
  checkerSteps: 3
  maxFollowUps: 1
  parseRetries: 1
  topK: 1
  maxTokens: 40
prompts:
  solve: "{{question}}{{feedback}}"
  retry: "\nHint: {{advice}}"
  summarise: "Summarise: {{question}}\n{{steps}}"
  flag: "Flag: {{answer}}\n{{summary}}"
  ask: "Ask: {{answer}}\n{{summary}}"
  check: "Check {{source}}: {{question}}"
  judge: "Judge: {{answer}}\n{{checks}}"
  feedback: "Advise: {{explanation}}"
warmStart: { steps: 18, batchSize: 14, learningRate: 1.5e-3 }
evaluation:
  datasets:
    atlas: { file: data/atlas-test.jsonl, limit: 12 }
