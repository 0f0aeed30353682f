import { type ReactNode, use } from 'react';
import { humanize } from '@/ui/format';
import { Card } from '@/ui/page';
import type { Draft } from '../spec/draft';
import { FormContext, type NodeProps } from './context';
import { Contents, childOf, described, MoreFields, Node } from './fields';

/** These have places of their own. Any other field of the spec goes among the folded sections at the end. */
const PLACED = ['version', 'method', 'name', 'seed', 'data', 'evaluation', 'models', 'training', 'config'];

export function SpecForm({ methodTitle, afterData }: { methodTitle: string; afterData: ReactNode }) {
  const { schema, draft, setDraft } = use(FormContext);
  const root: NodeProps = { schema, path: [], value: draft, onChange: (next) => setDraft(next as Draft) };
  const field = (key: string) => childOf(root, key);
  const hasFields = (key: string) => {
    const { properties, widget } = field(key).schema;
    return widget !== 'hidden' && (!properties || Object.keys(properties).length > 0);
  };
  const evaluation = field('evaluation');
  const rest = Object.keys(schema.properties ?? {}).filter((key) => !PLACED.includes(key) && hasFields(key));
  return (
    <div className="grid grid-cols-1 gap-4">
      <Card>
        <Node {...field('name')} />
        <Node {...field('seed')} />
      </Card>
      {hasFields('data') && (
        <Card title="Training data">
          <Contents {...field('data')} />
          {afterData}
        </Card>
      )}
      <Card title="Held-out evaluation" note="Each dataset is charted under its name here.">
        <Contents {...childOf(evaluation, 'datasets')} />
        {Object.keys(evaluation.schema.properties ?? {}).map(
          (key) => key !== 'datasets' && <Node key={key} {...childOf(evaluation, key)} />,
        )}
      </Card>
      <Card title="Models">
        <Contents {...field('models')} />
      </Card>
      <Card title="Training">
        <Contents {...field('training')} />
      </Card>
      {hasFields('config') && (
        <Card title={`${methodTitle} settings`}>
          <Contents {...field('config')} />
        </Card>
      )}
      <div className="divide-y rounded-lg border *:px-4 *:py-2.5">
        {rest.map(field).map((node) => (
          <MoreFields
            key={node.path[0]}
            nodes={[node]}
            title={
              <>
                <span className="w-24 shrink-0 text-ink">{humanize(String(node.path[0]))}</span>
                <span className="min-w-0 flex-1 truncate font-normal text-xs">
                  {described(node.schema.description)}
                </span>
              </>
            }
          >
            {node.schema.type === 'object' ? <Contents {...node} /> : <Node {...node} />}
          </MoreFields>
        ))}
      </div>
    </div>
  );
}
