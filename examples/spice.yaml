# SPICE on 256 short passages of common knowledge, sized for the starter model on a CPU.
# A warm start teaches the two formats; then the model sets itself questions and learns from answering them.
# Watch eval/held_out/pass_rate, and beside it answer_in_question: much of the rise comes from easier questions.
# To use your own documents, replace the data. See docs/methods/spice.md.
version: 1
name: SPICE on common knowledge
method: spice
seed: 0
models:
  policy: { rank: 16, template: chatml }
data:
  corpus: { file: data/spice-corpus.jsonl }
config:
  style: compact
  taskFormat: free_form
  groupSize: 4
  maxAttempts: 4
  # The paper trains on one question a document. A short run learns faster from every answer that it samples.
  trainedQuestions: 4
  challengerTemperature: 0.6
  documentTokens: 64
  challengerTokens: 36
  reasonerTokens: 8
  # Used only with taskFormat: mixed.
  formatTokens: 4
  # Without this, a small Challenger's answers drift away from its documents.
  requireAnswerInDocument: true
warmStart:
  steps: 16
  batchSize: 12
training:
  steps: 16
  batchSize: 12
  learningRate: 6.0e-4
  warmupSteps: 2
evaluation:
  datasets:
    # Self-play on documents that training never reads, and fixed questions about the same documents.
    held_out: { file: data/spice-held-out.jsonl, samples: 2, temperature: 1 }
    questions: { file: data/spice-questions.jsonl }
