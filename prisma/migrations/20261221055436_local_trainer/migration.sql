-- CreateTable
CREATE TABLE "LocalTrainer" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "starter" JSONB,
    "chosen" TEXT,
    "chosenOver" TEXT,
    "wanted" TEXT,
    "status" JSONB,
    "aliveUntil" TIMESTAMPTZ(3),

    CONSTRAINT "LocalTrainer_pkey" PRIMARY KEY ("id")
);

-- Until now `starter` was the 4-bit copy from PyPI. Where runs have used it, it stays so.
INSERT INTO "LocalTrainer" (id, starter)
SELECT 1, '{"from": "test-model"}'
WHERE EXISTS (
    SELECT FROM "Run", json_each(CASE json_typeof(setup -> 'models') WHEN 'object' THEN setup -> 'models' END) AS model
    WHERE model.value ->> 'cluster' = 'local' AND model.value ->> 'baseModel' = 'starter'
);
