"""Makes an MLflow store with one curve for each run, and prints the runs' ids."""

import json
import sys

from mlflow import MlflowClient
from sqlalchemy import create_engine, text

store, artifacts, metric, runs, steps, value_sql = sys.argv[1:]
client = MlflowClient(store)
experiment = client.create_experiment("bench", artifact_location=artifacts)
ids = [client.create_run(experiment).info.run_id for _ in range(int(runs))]

insert = text(f"""
    WITH RECURSIVE steps (step) AS (SELECT CAST(1 AS bigint) UNION ALL SELECT step + 1 FROM steps WHERE step < :steps)
    INSERT INTO metrics (key, value, timestamp, run_uuid, step, is_nan)
    SELECT :metric, {value_sql}, 1700000000000 + step * 11000, :id, step, false
    FROM steps, (SELECT CAST(:run AS bigint) AS run) own
""")
engine = create_engine(store)
with engine.begin() as connection:
    for run, run_id in enumerate(ids):
        connection.execute(insert, {"steps": int(steps), "metric": metric, "id": run_id, "run": run})
with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
    connection.execute(text("ANALYZE" if engine.name == "sqlite" else "VACUUM ANALYZE"))
print(json.dumps(ids))
