import type { Method } from '../method/method';
import type { SpecIssue } from './check';
import type { Spec } from './schema';

export function* pipeliningIssues(method: Method, { training, config }: Spec): Generator<SpecIssue> {
  if (training.maxStaleness > 0 && method.advance && !method.plansAhead?.(config)) {
    const message = `${method.title} plans each step from the results of the one before, under these settings. Set this to 0.`;
    yield { path: 'training.maxStaleness', message };
  }
  if (training.stream && !method.creditsApart?.(config)) {
    const message = `${method.title} needs a whole step's episodes to give credit, under these settings. Turn this off.`;
    yield { path: 'training.stream', message };
  }
}
