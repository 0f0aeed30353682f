-- CreateTable
CREATE TABLE "Worker" (
    "id" TEXT NOT NULL,
    "host" TEXT NOT NULL,
    "pid" INTEGER NOT NULL,
    "report" JSONB NOT NULL,
    "startedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "seenAt" TIMESTAMPTZ(3) NOT NULL,
    "liveUntil" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Worker_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ClusterLoad" (
    "cluster" TEXT NOT NULL,
    "version" INTEGER NOT NULL DEFAULT 0,
    "shares" JSONB NOT NULL,
    "tally" JSONB NOT NULL,

    CONSTRAINT "ClusterLoad_pkey" PRIMARY KEY ("cluster")
);
