import { lazy } from 'react';
import { ChatTab } from '../chat/chat-tab';
import { CurvesTab } from '../curves/curves-tab';
import { EpisodesTab } from '../episodes/episodes-tab';
import { LineageTab } from '../lineage/lineage-tab';
import { CheckpointsTab } from './checkpoints-tab';
import { LogTab } from './log-tab';
import type { RunPart } from './parts';

// These bring large libraries, which the curves should not wait for.
const OverviewTab = lazy(async () => ({ default: (await import('./overview-tab')).OverviewTab }));
const RescoreTab = lazy(async () => ({ default: (await import('../rescore/rescore-tab')).RescoreTab }));
const SpecTab = lazy(async () => ({ default: (await import('./spec-tab')).SpecTab }));

/** `id` is the tab's name in the address. The first is the default. */
export const RUN_TABS: (RunPart & { id: string; label: string })[] = [
  { id: 'curves', label: 'Curves', Component: CurvesTab },
  { id: 'episodes', label: 'Episodes', Component: EpisodesTab },
  { id: 'overview', label: 'Overview', Component: OverviewTab, when: (run) => run.hasOverview || run.hasFiles },
  { id: 'checkpoints', label: 'Checkpoints', Component: CheckpointsTab },
  { id: 'spec', label: 'Spec', Component: SpecTab },
  { id: 'log', label: 'Log', Component: LogTab },
  { id: 'rescore', label: 'Re-score', Component: RescoreTab },
  { id: 'chat', label: 'Chat', Component: ChatTab, role: 'researcher' },
  { id: 'lineage', label: 'Lineage', Component: LineageTab },
];
