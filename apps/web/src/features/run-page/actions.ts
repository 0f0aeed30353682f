import { isActive } from '@sparring/core';
import { RunAlerts } from '../alerts/run-alerts';
import { ChatLink } from '../chat/chat-tab';
import { EvaluateLink } from '../evaluate/evaluate-link';
import { RunNotes } from '../manage/run-notes';
import type { Checkpoint, Run } from '../run/types';
import { RunWarnings } from '../run/warnings';
import { ForkLink, WeightLinks } from './checkpoint-links';
import { CancelButton, CloneButton, DownloadMenu, PauseButton, ResumeButton } from './controls';
import { RunMessage } from './message';
import type { RunPart } from './parts';
import { RunMenu } from './run-menu';

/** The buttons at the top of the run page. */
export const RUN_ACTIONS: RunPart[] = [
  { Component: ResumeButton, role: 'researcher', when: ({ status }) => status === 'paused' || status === 'failed' },
  { Component: PauseButton, role: 'researcher', when: ({ status }) => isActive(status) },
  { Component: CancelButton, role: 'researcher', when: ({ status }) => isActive(status) || status === 'paused' },
  { Component: CloneButton, role: 'researcher' },
  { Component: DownloadMenu },
  { Component: RunMenu },
];

/** What stands above the tabs. */
export const RUN_NOTICES: RunPart[] = [
  { Component: RunNotes },
  { Component: RunMessage },
  { Component: RunAlerts },
  { Component: RunWarnings },
];

/** The buttons in each row of the checkpoints. */
export const CHECKPOINT_ACTIONS: RunPart<{ run: Run; checkpoint: Checkpoint }>[] = [
  { Component: ChatLink, role: 'researcher' },
  { Component: EvaluateLink, role: 'researcher' },
  { Component: ForkLink, role: 'researcher' },
  { Component: WeightLinks },
];
