from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Settings:
    """One field for each command-line flag."""

    model: str
    served_name: str
    state_dir: Path
    api_key: str
    embedding_model: str | None = None
    search_model: str | None = None
    rerank_model: str | None = None
    entailment_model: str | None = None
    device: str = "auto"
    dtype: str = "auto"
    threads: int | None = None
    max_context_length: int | None = None
    pack_tokens: int = 1024
    kv_cache_mb: int | None = None
    keep_snapshots: int = 8
    keep_full_snapshots: int = 3
    session_timeout: float = 600

    def snapshots_kept(self, full: bool) -> int:
        return self.keep_full_snapshots if full else self.keep_snapshots
