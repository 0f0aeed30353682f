import type { Method, Panel } from '@sparring/core';
import { evaluationNames, evaluationTable } from '../../shared/charts';
import type { EveConfig } from './config';
import { type Arm, KINDS } from './selector';
import type { EveState } from './state';

function armPanel(title: string, arms: readonly Arm[], nameOf: (index: number) => string): Panel {
  return {
    kind: 'table',
    title,
    columns: ['Arm', 'Pulls', 'Mean feedback'],
    rows: arms.map(({ pulls, reward }, i) => [nameOf(i), pulls, reward / pulls]),
  };
}

export const overview: Method<EveConfig, EveState>['overview'] = ({ series, state: { arms } }) => {
  const columns = {
    EM: 'em',
    'Gives evidence': 'evidence_share',
    'Evidence score': 'support_rate',
    Joint: 'joint_rate',
  };
  const bandits = [
    armPanel('Clusters', arms.clusters, (i) => `Cluster ${i + 1}`),
    armPanel('Kinds of question', arms.kinds, (i) => KINDS[i] ?? ''),
  ];
  return [
    ...evaluationTable('Latest evaluation', series, columns, { Mean: evaluationNames(series) }),
    ...(arms.clusters.length > 0 ? bandits : []),
  ];
};
