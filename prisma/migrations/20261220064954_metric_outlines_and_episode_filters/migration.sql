-- CreateTable
CREATE TABLE "MetricOutline" (
    "runId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "round" INTEGER NOT NULL,
    "body" BYTEA NOT NULL,

    CONSTRAINT "MetricOutline_pkey" PRIMARY KEY ("runId","name")
);

-- CreateIndex
CREATE INDEX "Episode_runId_starred_round_idx" ON "Episode"("runId", "starred", "round");

-- CreateIndex
CREATE INDEX "Episode_runId_status_round_idx" ON "Episode"("runId", "status", "round");

-- CreateIndex
CREATE INDEX "Rollout_runId_role_status_round_reward_idx" ON "Rollout"("runId", "role", "status", "round", "reward");

-- AddForeignKey
ALTER TABLE "MetricOutline" ADD CONSTRAINT "MetricOutline_runId_fkey" FOREIGN KEY ("runId") REFERENCES "Run"("id") ON DELETE CASCADE ON UPDATE CASCADE;
