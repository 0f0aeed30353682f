export * from './archive';
export * from './metrics';
export * from './table/formats';
export * from './trajectories';
export * from './trajectories-parquet';
export * from './weights';
