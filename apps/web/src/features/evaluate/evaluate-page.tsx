'use client';

import { GRADERS, type GraderName } from '@sparring/core';
import { useMutation, useQuery } from '@tanstack/react-query';
import { Database, Lock, Play } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { useCan } from '@/api/account';
import { trpc } from '@/api/client';
import { Badge } from '@/ui/badge';
import { Button, LinkButton } from '@/ui/button';
import { Field, Form, Input, Select } from '@/ui/field';
import { Card, Page, Toolbar } from '@/ui/page';
import { Empty, ErrorNotice, Loaded } from '@/ui/states';
import { Table } from '@/ui/table';
import { Segmented } from '@/ui/tabs';
import { numberIn, useUrlState } from '@/ui/url-state';
import { ModelFields } from '../clusters/model-fields';
import { listIn } from '../compare/address';
import { RubricSelect } from '../rubrics/rubric-select';
import { checkpointOptions } from '../run/checkpoint-options';
import { type Draft, recordAt } from '../spec/draft';
import { methodQuery } from '../spec/methods';

const SOURCES = [
  { value: 'checkpoint', label: 'A checkpoint' },
  { value: 'endpoint', label: 'A model or an endpoint' },
];
const PARTS = [
  { value: 'all', label: 'The whole dataset' },
  { value: 'test', label: 'Its test split' },
];
const ANSWERABLE = ['tasks', 'rubrics'];

function useSubject() {
  const [url] = useUrlState();
  const endpoint = url.source === 'endpoint';
  const [input, enabled] = [{ id: url.run ?? '' }, !endpoint && !!url.run];
  const found = useQuery(trpc.runs.get.queryOptions(input, { enabled }));
  const listed = useQuery(trpc.runs.checkpoints.queryOptions(input, { enabled })).data;
  const [run, checkpoints] = enabled ? [found.data, listed] : [];
  const method = useQuery({ ...methodQuery(run?.method ?? ''), enabled: !!run }).data;
  return {
    endpoint,
    error: found.error?.message,
    checkpoints,
    checkpoint: enabled ? (url.checkpoint ?? checkpoints?.at(-1)?.id) : undefined,
    model: endpoint && url.cluster ? { cluster: url.cluster, name: url.model } : undefined,
    kinds: (method?.evaluates ?? ANSWERABLE) as string[],
    /** How the run's training read this dataset, if it did. */
    trainedOn: (id: string) =>
      (Object.values(recordAt(run?.spec, 'data')) as Draft[]).find(({ dataset }) => dataset === id),
  };
}

function SubjectCard({ endpoint, error, checkpoints, checkpoint, model }: ReturnType<typeof useSubject>) {
  const [url, setUrl] = useUrlState();
  const runs = useQuery(trpc.runs.list.queryOptions({ archived: false, limit: 1000 })).data ?? [];
  return (
    <Card
      title="What to evaluate"
      note={
        endpoint
          ? 'It is asked each question once per sample, with the standard prompt.'
          : "It is asked as in training: with its run's method, settings and prompts."
      }
    >
      <Segmented
        label="What to evaluate"
        value={endpoint ? 'endpoint' : 'checkpoint'}
        options={SOURCES}
        onChange={(source) => setUrl({ source: source === 'endpoint' && source })}
      />
      {endpoint ? (
        <ModelFields
          label="Server"
          value={model}
          onChange={(next) => setUrl({ cluster: next?.cluster, model: next?.name })}
        />
      ) : (
        <div className="grid gap-3 sm:grid-cols-2">
          <Field label="Run" error={error ?? (checkpoints?.length === 0 ? 'This run has no checkpoints.' : undefined)}>
            <Select
              placeholder="Choose a run"
              value={url.run}
              options={runs.map(({ id, name, seed }) => ({ value: id, label: `${name} · seed ${seed}` }))}
              onChange={(run) => setUrl({ run, checkpoint: null })}
            />
          </Field>
          <Field label="Checkpoint">
            <Select
              disabled={!checkpoint}
              value={checkpoint}
              options={checkpointOptions(checkpoints ?? [])}
              onChange={(checkpoint) => setUrl({ checkpoint })}
            />
          </Field>
        </div>
      )}
    </Card>
  );
}

function EvaluationForm() {
  const router = useRouter();
  const [url, setUrl] = useUrlState();
  const subject = useSubject();
  const { checkpoint, model, kinds, trainedOn } = subject;
  const list = useQuery(trpc.datasets.list.queryOptions());
  const datasets = (list.data ?? []).filter(({ kind }) => kinds.includes(kind));
  const chosen = listIn(url.datasets).filter((key) => datasets.some(({ id }) => id === key));
  const judge = url.judge ? { cluster: url.judge, name: url.judgeModel } : undefined;
  const part = url.part === 'test' ? 'test' : 'all';
  const launch = useMutation(
    trpc.experiments.evaluate.mutationOptions({
      meta: { inline: true, readOnly: true },
      onSuccess: ({ id }) => router.push(`/runs/${id}`),
    }),
  );
  function submit(values: Record<string, string>) {
    const numbers = Object.fromEntries(Object.entries(values).map(([name, text]) => [name, numberIn(text)]));
    const sets = chosen.map((dataset) => {
      // The run's own split, so that the test part is the one that its training left out.
      const { testShare, splitSeed } = (trainedOn(dataset) ?? {}) as { testShare?: number; splitSeed?: number };
      return { ...numbers, dataset, part, testShare, splitSeed, grader: url.grader as GraderName | undefined } as const;
    });
    launch.mutate({ checkpoint, model, judge, rubric: url.rubric ? { name: url.rubric } : undefined, datasets: sets });
  }
  const seen = (id: string) => trainedOn(id) && !(part === 'test' && trainedOn(id)?.part === 'train');
  return (
    <Form onSubmit={submit}>
      <SubjectCard {...subject} />
      <Card title="Datasets">
        <Loaded query={list}>
          {() =>
            datasets.length === 0 ? (
              <Empty
                icon={Database}
                title="No dataset of tasks yet"
                action={<LinkButton href="/datasets">Import one</LinkButton>}
              />
            ) : (
              <Table
                label="Datasets"
                className="max-h-72"
                rows={datasets}
                rowKey={({ id }) => id}
                selection={{
                  keys: chosen,
                  onChange: (keys) => setUrl({ datasets: keys.join(',') }),
                  nameOf: ({ name }) => name,
                }}
                columns={[
                  {
                    header: 'Dataset',
                    className: 'w-full max-w-0',
                    cell: ({ id, name }) => (
                      <span className="flex items-center gap-2">
                        <span className="truncate font-medium">{name}</span>
                        {seen(id) && <Badge tone="warn">The run trained on it</Badge>}
                      </span>
                    ),
                  },
                  { header: 'Rows', numeric: true, cell: ({ size }) => size.toLocaleString('en') },
                ]}
              />
            )
          }
        </Loaded>
        <div className="grid gap-3 sm:grid-cols-2">
          <Field label="Part">
            <Select value={part} options={PARTS} onChange={(next) => setUrl({ part: next === 'test' && next })} />
          </Field>
          <Field label="Most rows of each">
            <Input name="limit" type="number" min={1} placeholder="All" />
          </Field>
        </div>
      </Card>
      <Card title="Sampling and grading">
        <div className="grid gap-3 sm:grid-cols-3">
          <Field label="Samples per problem" hint="Several differ only above temperature 0.">
            <Input name="samples" type="number" min={1} max={1024} placeholder="1" />
          </Field>
          <Field label="Temperature">
            <Input name="temperature" type="number" min={0} max={2} step="any" placeholder="0 (greedy)" />
          </Field>
          <Field label="Longest reply, in tokens">
            <Input name="maxTokens" type="number" min={1} placeholder="The usual limit" />
          </Field>
        </div>
        <div className="grid gap-3 sm:grid-cols-2">
          <Field label="Grader">
            <Select
              placeholder="The usual one"
              value={url.grader}
              options={GRADERS}
              onChange={(grader) => setUrl({ grader })}
            />
          </Field>
          <Field label="Rubric, for tasks without their own">
            <RubricSelect
              placeholder={subject.endpoint ? 'None' : "The run's own"}
              value={url.rubric}
              onChange={(rubric) => setUrl({ rubric })}
            />
          </Field>
        </div>
        <ModelFields
          label="Judge"
          placeholder={subject.endpoint ? 'None' : "The run's own"}
          value={judge}
          onChange={(next) => setUrl({ judge: next?.cluster, judgeModel: next?.name })}
        />
      </Card>
      <Toolbar className="sticky bottom-4 z-10 rounded-xl border bg-raised py-2 pr-2 pl-4 shadow-lg">
        {launch.error && (
          <div className="w-full">
            <ErrorNotice error={launch.error} />
          </div>
        )}
        <span className="flex-1 text-muted text-xs">
          An evaluation is a run that trains nothing, so it goes into tables like any other.
        </span>
        <Button
          type="submit"
          variant="primary"
          icon={Play}
          busy={launch.isPending || launch.isSuccess}
          disabled={chosen.length === 0 || !(checkpoint ?? model)}
        >
          Evaluate
        </Button>
      </Toolbar>
    </Form>
  );
}

export function EvaluatePage() {
  return (
    <Page title="Evaluate" className="max-w-3xl">
      {useCan('researcher') ? (
        <EvaluationForm />
      ) : (
        <Empty icon={Lock} title="Viewers cannot launch evaluations">
          Ask an admin to make you a researcher.
        </Empty>
      )}
    </Page>
  );
}
