import type { ComponentType } from 'react';
import { PreflightButton } from '../preflight/preflight-button';
import type { LaunchProps } from '../spec/draft';
import { SweepButtons } from '../sweeps/launch-buttons';

/** The buttons beside Launch. */
export const LAUNCH_ACTIONS: ComponentType<LaunchProps>[] = [SweepButtons, PreflightButton];
