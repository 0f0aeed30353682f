-- CreateTable
CREATE TABLE "SearchIndex" (
    "id" TEXT NOT NULL,
    "datasetId" TEXT NOT NULL,
    "recipe" JSON NOT NULL,
    "readyAt" TIMESTAMP(3),
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "SearchIndex_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "SearchIndexPart" (
    "indexId" TEXT NOT NULL,
    "end" INTEGER NOT NULL,
    "bytes" INTEGER NOT NULL,
    "data" BYTEA NOT NULL,

    CONSTRAINT "SearchIndexPart_pkey" PRIMARY KEY ("indexId","end")
);

-- CreateTable
CREATE TABLE "ToolReply" (
    "key" TEXT NOT NULL,
    "tool" TEXT NOT NULL,
    "family" TEXT,
    "reply" BYTEA NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ToolReply_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "WebToolSettings" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "settings" JSON NOT NULL,
    "sealedKeys" TEXT,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "WebToolSettings_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "SearchIndex_datasetId_idx" ON "SearchIndex"("datasetId");

-- CreateIndex
CREATE INDEX "ToolReply_family_idx" ON "ToolReply"("family");

-- CreateIndex
CREATE INDEX "ToolReply_tool_idx" ON "ToolReply"("tool");

-- AddForeignKey
ALTER TABLE "SearchIndexPart" ADD CONSTRAINT "SearchIndexPart_indexId_fkey" FOREIGN KEY ("indexId") REFERENCES "SearchIndex"("id") ON DELETE CASCADE ON UPDATE CASCADE;
