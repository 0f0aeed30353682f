# vLLM as a judge, on two GPUs. Untested. See ../README.md.
model: Qwen/Qwen3-32B
served-model-name: judge
host: 0.0.0.0
port: 8000
tensor-parallel-size: 2
# The longest transcript, with the rubric and the verdict. A longer request is refused, not cut.
max-model-len: 32768
# Keeps thinking out of the verdict, and lets the JSON schema apply after it.
reasoning-parser: qwen3
# Takes no sampling defaults from the model's own files.
generation-config: vllm
# The criteria of one rubric share their transcript.
enable-prefix-caching: true
