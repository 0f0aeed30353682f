# TuFT 0.2.2 on a Ray cluster of 16 GPUs: 8 train under FSDP, and 4 engines of 2 sample. Untested. See ../README.md.
# Every node must see /shared under that path.
worker_venv_path: /shared/tuft/venv
checkpoint_dir: /shared/tuft/checkpoints
authorized_users:
  # The key, and a name for its user. Replace the key.
  tml-REPLACE-ME: sparring
persistence:
  mode: FILE
  file_path: /shared/tuft/state.json
supported_models:
  - model_name: Qwen/Qwen3-32B
    model_path: /shared/models/Qwen3-32B
    max_model_len: 16384
    max_lora_rank: 32
    max_loras: 8
    tensor_parallel_size: 2
    data_parallel_size: 4
    training_backend: fsdp
    fsdp_num_gpus: 8
    # By rank. A run keeps its slot until it is deleted, and takes another each time that it is resumed.
    fsdp_rank_slots: { 32: 16, 8: 2 }
    # Sparring leaves the output layer alone, and a slot's layout must match the request.
    fsdp_train_unembed: false
