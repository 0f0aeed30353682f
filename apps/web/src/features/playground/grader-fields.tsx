import { GRADERS, type GraderName, usesJudge } from '@sparring/core';
import { useQuery } from '@tanstack/react-query';
import Link from 'next/link';
import { trpc } from '@/api/client';
import { Field, Select } from '@/ui/field';
import { useUrlState } from '@/ui/url-state';
import { ModelFields } from '../experiments/model-fields';
import { RubricSelect } from '../rubrics/rubric-select';

const ABOUT: Record<GraderName, string> = {
  auto: 'Picks a grader that suits each task, as runs do by default.',
  math: 'Numbers, formulas, sets and equations that are equal in value.',
  choice: "An option's letter or text.",
  exact: 'The same text, once both are normalised.',
  f1: 'The words that the answer shares with the gold.',
  cover: 'The gold stands somewhere inside the answer.',
  code: 'Runs a Python program against tests, in the sandbox.',
  judge: 'A model compares the final answer with the gold.',
  rubric: 'A model checks each criterion of a rubric.',
  verifier: 'A model reasons about whether the answer and the gold are equivalent. SCI-Verifier trains one.',
};

/** The grader that the address names, as the API takes it. */
export function useGraderChoice() {
  const [url] = useUrlState();
  const grader = GRADERS.find((name) => name === url.grader) ?? 'auto';
  const rubrics = useQuery(trpc.rubrics.list.queryOptions()).data;
  const judged = usesJudge(grader);
  const judge = judged && url.judge ? { cluster: url.judge, name: url.judgeModel } : undefined;
  const rubric = grader === 'rubric' ? rubrics?.find(({ name }) => name === url.rubric)?.criteria : undefined;
  return { choice: { grader, judge, rubric }, judged, lacksJudge: judged && !judge };
}

export function GraderFields({ noRubric }: { noRubric: string }) {
  const [url, setUrl] = useUrlState();
  const { choice, judged } = useGraderChoice();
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
          onChange={(grader) => setUrl({ grader: grader !== 'auto' && grader })}
        />
      </Field>
      {judged && (
        <ModelFields
          label="Judge"
          value={choice.judge}
          onChange={(next) => setUrl({ judge: next?.cluster, judgeModel: next?.name })}
        />
      )}
      {choice.grader === 'rubric' && (
        <Field label="Rubric" hint={write}>
          <RubricSelect placeholder={noRubric} value={url.rubric} onChange={(rubric) => setUrl({ rubric })} />
        </Field>
      )}
    </>
  );
}
