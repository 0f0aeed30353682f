import { GRADERS, type GraderName, graderNeeds, usesJudge } from '@sparring/core';
import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import { trpc } from '@/api/client';
import { Field, Select } from '@/ui/field';
import { useUrlState } from '@/ui/url-state';
import { ModelFields } from '../clusters/model-fields';
import { RubricSelect } from '../rubrics/rubric-select';

const ABOUT: Record<GraderName, string> = {
  auto: 'Picks a grader that suits each task, as runs do by default.',
  math: 'Numbers, formulas, sets and equations that are equal in value.',
  choice: "An option's letter or text.",
  exact: 'The same text, once both are normalised.',
  f1: 'The words that the answer shares with the gold.',
  cover: 'The gold stands somewhere inside the answer.',
  entailment:
    "The trainer's entailment model finds that the gold follows from the answer. Its first use downloads 1.6 GB.",
  code: 'Runs a Python program against tests, in the sandbox.',
  judge: 'A model compares the final answer with the gold.',
  rubric: 'A model checks each criterion of a rubric.',
  verifier: 'A model reasons about whether the answer and the gold are equivalent.',
  process: 'A model scores each step of the response, beside its final answer if there is a gold.',
  investigate: 'A model looks up the weak points of the answer and scores it, with no gold.',
  graded_rubric: 'A model rates each criterion of a rubric from 0 to 4.',
  citations: 'A model checks each claim against the pages that its <cite> tags name.',
};

/** The grader that the address names, as the API takes it. */
export function useGraderChoice() {
  const [url] = useUrlState();
  const grader = GRADERS.find((name) => name === url.grader) ?? 'auto';
  const rubrics = useQuery(trpc.rubrics.list.queryOptions()).data;
  const judged = usesJudge(grader);
  const judge =
    judged && url.judge ? { cluster: url.judge, name: url.judgeModel, checkpoint: url.checkpoint } : undefined;
  const searches = graderNeeds(grader).tools.includes('search');
  const source = !searches ? {} : url.corpus ? { corpus: url.corpus } : { search: { retriever: 'web' as const } };
  const rubric = grader === 'rubric' ? rubrics?.find(({ name }) => name === url.rubric)?.criteria : undefined;
  return { choice: { grader, judge, rubric, ...source }, judged, searches, lacksJudge: judged && !judge };
}

export function GraderFields({ noRubric }: { noRubric: string }) {
  const [url, setUrl] = useUrlState();
  const { choice, judged, searches } = useGraderChoice();
  const trained =
    useQuery(trpc.graders.trained.queryOptions(undefined, { enabled: judged })).data?.filter(
      ({ grader }) => grader === choice.grader,
    ) ?? [];
  const datasets = useQuery(trpc.datasets.list.queryOptions(undefined, { enabled: searches })).data ?? [];
  const write = (
    <Link href="/rubrics" className="link">
      Write or edit rubrics
    </Link>
  );
  return (
    <>
      <Field label="Grader" hint={ABOUT[choice.grader]}>
        <Select
          value={choice.grader}
          options={GRADERS}
          onChange={(grader) => setUrl({ grader: grader !== 'auto' && grader, checkpoint: null })}
        />
      </Field>
      {trained.length > 0 && (
        <Field label="Trained judge" hint="A run's newest checkpoint, asked with the prompt that it was trained on.">
          <Select
            placeholder="None"
            value={url.checkpoint}
            options={trained.map(({ checkpoint, runName, runId }) => ({
              value: checkpoint,
              label: `${runName} (${runId})`,
            }))}
            onChange={(checkpoint) =>
              setUrl({
                checkpoint,
                judge: trained.find((each) => each.checkpoint === checkpoint)?.cluster,
                judgeModel: null,
              })
            }
          />
        </Field>
      )}
      {judged && !url.checkpoint && (
        <ModelFields
          label="Judge"
          value={choice.judge}
          onChange={(next) => setUrl({ judge: next?.cluster, judgeModel: next?.name })}
        />
      )}
      {searches && (
        <Field label="Looks things up in">
          <Select
            placeholder="The web"
            value={url.corpus}
            options={datasets
              .filter(({ kind }) => kind === 'corpus')
              .map(({ id, name }) => ({ value: id, label: name }))}
            onChange={(corpus) => setUrl({ corpus })}
          />
        </Field>
      )}
      {choice.grader === 'rubric' && (
        <Field label="Rubric" hint={write}>
          <RubricSelect placeholder={noRubric} value={url.rubric} onChange={(rubric) => setUrl({ rubric })} />
        </Field>
      )}
    </>
  );
}
