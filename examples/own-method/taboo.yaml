# SPARRING_METHODS=taboo.ts sparring run taboo.yaml
version: 1
method: taboo
models:
  policy: { rank: 16, template: chatml }
data:
  train: { file: words.jsonl }
training: { steps: 4 }
