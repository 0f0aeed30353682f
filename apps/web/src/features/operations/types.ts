import type { Outputs } from '@/api/client';

export type Overview = Outputs['operations']['overview'];
export type Worker = Overview['workers'][number];
export type ClusterLoad = Overview['clusters'][number];
