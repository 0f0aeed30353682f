-- AlterTable
ALTER TABLE "Cluster" ADD COLUMN     "profile" TEXT NOT NULL DEFAULT 'generic',
ADD COLUMN     "tested" JSONB,
ADD COLUMN     "testing" JSONB,
ADD COLUMN     "testingUntil" TIMESTAMPTZ(3);
