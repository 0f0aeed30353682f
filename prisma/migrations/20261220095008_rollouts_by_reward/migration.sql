-- CreateIndex
CREATE INDEX "Rollout_runId_role_status_reward_round_idx" ON "Rollout"("runId", "role", "status", "reward", "round");
