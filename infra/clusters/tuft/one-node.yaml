# TuFT 0.2.2 on one node with two GPUs: one trains and one samples. Untested on GPUs. See ../README.md.
checkpoint_dir: /var/lib/tuft/checkpoints
authorized_users:
  # The key, and a name for its user. Replace the key.
  tml-REPLACE-ME: sparring
# Without this a restart forgets every model, and with it the right to load its checkpoints.
persistence:
  mode: FILE
  file_path: /var/lib/tuft/state.json
supported_models:
  - model_name: Qwen/Qwen3-4B
    model_path: /models/Qwen3-4B
    max_model_len: 16384
    # Sparring's default rank.
    max_lora_rank: 32
    # Snapshots sampled in one batch: the current one, a KL reference and past opponents.
    max_loras: 8
    micro_batch_size: 2
    # For a single GPU, add:
    # colocate: true
    # sampling_memory_fraction: 0.4
