# Sci-PRM on sums of three numbers, sized for the starter model on a CPU: a judge is trained, and then a policy on its scores.
version: 1
name: Sci-PRM on sums
method: sci-prm
seed: 0
models:
  judge: { rank: 16, template: chatml }
  policy: { rank: 16, template: chatml }
data:
  train: { file: data/sci-prm-train.jsonl }
config:
  stages: [label, sft, rl, policy]
  # No strong model is at hand, so the rows bring their solutions and a rule labels the steps.
  generator: null
  labeller: arithmetic
  tools: []
  questions: 120
  sftShare: 0.6
  sftLearningRate: 2.0e-3
  groupSize: 4
  refills: 3
  maxSteps: 3
  judgeTokens: 32
  solutionTokens: 36
  overlongBuffer: 4
  candidates: 4
prompts:
  judgeFirst: "Check: {{step}}"
  judgeNext: "Check: {{step}}"
  solve: "{{question}}"
warmStart: { steps: 6, batchSize: 6, learningRate: 1.5e-3 }
training:
  steps: 2
  batchSize: 4
  learningRate: 1.0e-4
  loss: { kl: 0 }
evaluation:
  datasets:
    steps: { file: data/sci-prm-steps.jsonl }
    questions: { file: data/sci-prm-questions.jsonl }
