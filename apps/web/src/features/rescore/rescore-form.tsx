import { getPath } from '@sparring/core';
import { useMutation } from '@tanstack/react-query';
import { Calculator, Undo2 } from 'lucide-react';
import { issuesOf, trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Field, Form, Input } from '@/ui/field';
import { humanize } from '@/ui/format';
import { Card, Toolbar } from '@/ui/page';
import { SearchBox } from '@/ui/search';
import { ErrorNotice } from '@/ui/states';
import { Segmented } from '@/ui/tabs';
import { numberIn, useUrlState } from '@/ui/url-state';
import { type ModelChoice, ModelFields } from '../clusters/model-fields';
import { RubricSelect } from '../rubrics/rubric-select';
import type { Run } from '../run/types';
import { Changes } from '../spec/changes';
import { type Draft, withValue } from '../spec/draft';
import type { Schema } from '../spec/schema';
import { FormContext } from '../spec-form/context';
import { childOf, Node } from '../spec-form/fields';
import { changesOf } from './changes';

const MODES = [
  { value: 'rescore', label: 'Re-score' },
  { value: 'regrade', label: 'Re-grade' },
];
const NOTES = {
  rescore:
    'Works out rewards and advantages again from the stored grades, and calls no model. Settings that act while an episode is played, such as how answers are graded or what happens next, have no effect without re-grading.',
  regrade:
    'Plays each episode again with its stored replies, and grades them anew. Only judges and tools are called, so sampling settings have no effect, and an episode that would need a new reply is left as it was.',
};

interface Props {
  run: Run;
  schema: Schema;
  draft: Draft;
  setDraft(draft: Draft): void;
}

export function RescoreForm({ run, schema, draft, setDraft }: Props) {
  const [url, setUrl] = useUrlState();
  const regrade = url.mode === 'regrade';
  const start = useMutation(
    trpc.experiments.rescore.mutationOptions({
      meta: { inline: true, readOnly: true },
      onSuccess: ({ id }) => setUrl({ tab: 'rescore', job: id }, { push: true, clear: true }),
    }),
  );
  const config = childOf({ schema, path: [], value: draft, onChange: (next) => setDraft(next as Draft) }, 'config');
  const keys = Object.keys(config.schema.properties ?? {});
  const found = keys.filter((key) => {
    const text = `${key} ${humanize(key)} ${config.schema.properties?.[key]?.description}`.toLowerCase();
    return key !== 'grader' && text.includes(url.setting?.trim().toLowerCase() ?? '');
  });
  const changes = changesOf(run.spec, draft, config.schema, regrade);
  const refusal = JSON.stringify(start.variables?.changes) === JSON.stringify(changes) ? start.error : null;
  const issues = issuesOf(refusal);
  const errorUnder = (path: string) => issues.find((issue) => issue.path.startsWith(path))?.message;
  const replace = (path: string, value: unknown) =>
    setDraft(withValue(draft, path.split('.'), value ?? getPath(run.spec, path)));
  const own = (path: string) => (getPath(run.spec, path) ? "The run's own" : 'None');
  const unchanged = Object.keys(changes).length === 0;
  return (
    <FormContext value={{ draft, schema, issues, setDraft }}>
      <Form<'from' | 'to'>
        onSubmit={({ from, to }) =>
          start.mutate({ runId: run.id, changes, regrade, fromStep: numberIn(from), toStep: numberIn(to) })
        }
      >
        <Card
          title="What would other settings have given?"
          note="Nothing is sampled or trained. The run's own rewards stay untouched."
        >
          <Segmented
            label="Kind of job"
            value={regrade ? 'regrade' : 'rescore'}
            options={MODES}
            onChange={(mode) => setUrl({ mode: mode === 'regrade' && mode })}
          />
          <p className="text-muted">{NOTES[regrade ? 'regrade' : 'rescore']}</p>
          <div className="grid gap-x-6 gap-y-3 sm:grid-cols-2">
            <Field label="From step">
              <Input name="from" type="number" min={0} placeholder="0" />
            </Field>
            <Field label="To step">
              <Input name="to" type="number" min={0} placeholder={String(run.step)} />
            </Field>
          </div>
        </Card>
        {regrade && (
          <Card title="Grading">
            {keys.includes('grader') && <Node {...childOf(config, 'grader')} />}
            <Field row label="Rubric" hint="For tasks that bring none of their own." error={errorUnder('rubric')}>
              <RubricSelect
                placeholder={own('rubric')}
                value={changes.rubric ? String(getPath(draft, 'rubric.name')) : undefined}
                onChange={(name) => replace('rubric', name ? { name } : undefined)}
              />
            </Field>
            <ModelFields
              className="gap-x-6"
              label="Judge"
              placeholder={own('models.judge')}
              error={errorUnder('models.judge')}
              value={changes['models.judge'] as ModelChoice | undefined}
              onChange={(judge) => replace('models.judge', judge)}
            />
          </Card>
        )}
        <Card
          title="The method's settings"
          actions={
            <SearchBox label="Search settings" value={url.setting} onChange={(setting) => setUrl({ setting })} />
          }
        >
          {found.map((key) => (
            <Node key={key} {...childOf(config, key)} />
          ))}
          {found.length === 0 && <p className="text-muted">No setting matches.</p>}
        </Card>
        <div className="sticky bottom-4 z-10 grid grid-cols-1 gap-2 rounded-xl border bg-raised py-2 pr-2 pl-4 shadow-lg">
          <ErrorNotice error={refusal} />
          <Toolbar>
            <div className="min-w-40 flex-1 basis-0">
              {unchanged ? <span className="text-muted">No setting is changed.</span> : <Changes changes={changes} />}
            </div>
            {!unchanged && (
              <Button variant="ghost" icon={Undo2} onClick={() => setDraft(run.spec)}>
                Reset
              </Button>
            )}
            <Button
              type="submit"
              variant="primary"
              icon={Calculator}
              busy={start.isPending}
              disabled={unchanged && !regrade}
            >
              {regrade ? 'Start re-grading' : 'Start re-scoring'}
            </Button>
          </Toolbar>
        </div>
      </Form>
    </FormContext>
  );
}
