import type { UserRole } from '@sparring/api';
import type { ComponentType } from 'react';
import { BulkCompare } from '../compare/bulk-compare';
import { BulkManage } from '../manage/manage';
import type { BulkProps } from '../run/types';
import { BulkTable } from '../tables/bulk-table';
import { BulkCancel, BulkPause, BulkResume } from './bulk-control';

/** The buttons of the bar that appears when runs are selected. */
export const BULK_ACTIONS: { Component: ComponentType<BulkProps>; role?: UserRole }[] = [
  { Component: BulkCompare },
  { Component: BulkTable },
  { Component: BulkPause, role: 'researcher' },
  { Component: BulkResume, role: 'researcher' },
  { Component: BulkCancel, role: 'researcher' },
  { Component: BulkManage, role: 'researcher' },
];
