import type { EpisodeEvent, Grade } from '@sparring/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { FlaskConical, Play } from 'lucide-react';
import { useEffect, useState } from 'react';
import { api } from '@/api/client';
import { Button } from '@/ui/button';
import { Field, Textarea } from '@/ui/field';
import { Fold } from '@/ui/fold';
import { plural } from '@/ui/format';
import { useHotkeys } from '@/ui/hotkeys';
import { Card } from '@/ui/page';
import { useDebounced } from '@/ui/search';
import { Empty, ErrorNotice, Loading } from '@/ui/states';
import { setUrlState, useUrlState } from '@/ui/url-state';
import { EventDetail } from '../episode/event-detail';
import { type EpisodeData, entriesOf } from '../episode/model';
import { GradeView } from './grade-view';
import { GraderFields, useGraderChoice } from './grader-fields';

const FIELDS = ['question', 'gold', 'choices', 'tests', 'response'] as const;
type Texts = Record<(typeof FIELDS)[number], string>;

const EXAMPLE = {
  gold: '\\frac{\\sqrt{2}}{2}',
  response: 'The sine of 45° is **1/√2**, so the answer is \\boxed{1/√2}.',
};
/** Servers refuse addresses that are much longer. */
const LONGEST_QUERY = 6000;

const linesOf = (text: string) => text.split('\n').filter((line) => line.trim());

function useTexts() {
  const [url] = useUrlState();
  const [texts, setTexts] = useState(() => Object.fromEntries(FIELDS.map((key) => [key, url[key] ?? ''])) as Texts);
  const settled = useDebounced(texts, 200);
  const fits = new URLSearchParams(settled).toString().length <= LONGEST_QUERY;
  useEffect(() => setUrlState(Object.fromEntries(FIELDS.map((key) => [key, fits && settled[key]]))), [settled, fits]);
  return { texts, setTexts, settled, fits };
}

function Calls({ events }: { events: EpisodeEvent[] }) {
  // Only generations look at the rest of an episode, and a grader makes none.
  const episode = { events, rewards: [], credits: [] } as unknown as EpisodeData;
  return (
    <Fold title={`The ${plural(events.length, 'call')} behind it`}>
      {entriesOf(episode).map((entry) => (
        <EventDetail key={entry.event.id} entry={entry} episode={episode} />
      ))}
    </Fold>
  );
}

export function TryTab() {
  const { texts, setTexts, settled, fits } = useTexts();
  const { choice, judged, lacksJudge } = useGraderChoice();
  const { grader } = choice;
  const byModel = judged || grader === 'entailment';
  const onButton = byModel || grader === 'code';
  const uses = {
    question: byModel || grader === 'auto' || grader === 'math',
    gold: grader !== 'code' && grader !== 'rubric' && grader !== 'investigate',
    choices: grader === 'choice',
    tests: grader === 'code',
  };
  const source = onButton ? texts : settled;
  const used = (key: keyof typeof uses) => (uses[key] ? source[key] : '');
  const task = {
    question: used('question'),
    answers: linesOf(used('gold')),
    choices: uses.choices ? linesOf(source.choices) : undefined,
    tests: uses.tests ? linesOf(source.tests).map((assertion) => ({ assertion })) : undefined,
  };
  const request = { ...choice, task, response: source.response };
  const needsNoGold = grader === 'process' || grader === 'investigate';
  const hasKey = needsNoGold
    ? !!task.question.trim()
    : task.answers.length > 0 || !!task.tests?.length || !!choice.rubric;
  const ready = hasKey && !!source.response.trim() && !lacksJudge;
  const query = useQuery({
    queryKey: ['grade', request],
    queryFn: ({ signal }) => api.graders.grade.mutate(request, { signal }),
    enabled: ready && !onButton,
    // A verdict on other text is shown only for the moment that a quick grader takes.
    placeholderData: ready && !onButton ? keepPreviousData : undefined,
    gcTime: 0,
    retry: false,
  });
  const grade = () => ready && query.refetch();
  useHotkeys({ 'mod+Enter': grade });
  const box = (key: keyof Texts, className = 'min-h-9') => (
    <Textarea
      spellCheck={false}
      className={`font-mono text-xs leading-5 ${className}`}
      value={texts[key]}
      onChange={({ target }) => setTexts({ ...texts, [key]: target.value })}
    />
  );
  const result = query.data;
  const key = uses.gold ? 'a gold answer' : uses.tests ? 'tests' : 'a rubric';
  const wanted = [lacksJudge && 'a judge', needsNoGold ? 'a question' : key].filter(Boolean);
  return (
    <div className="grid items-start gap-4 lg:grid-cols-2">
      <Card>
        <GraderFields noRubric="Choose a rubric" />
        {uses.question && (
          <Field
            label="Question"
            hint={!byModel && 'Optional. With it, a reply that only repeats the question is not taken for an answer.'}
          >
            {box('question')}
          </Field>
        )}
        {uses.choices && (
          <Field label="Options" hint="One a line, without their letters.">
            {box('choices')}
          </Field>
        )}
        {uses.gold && (
          <Field label="Gold answer" hint={uses.choices ? "The right option's letter." : 'One accepted answer a line.'}>
            {box('gold')}
          </Field>
        )}
        {uses.tests && (
          <Field label="Tests" hint="One a line, such as: assert add(1, 2) == 3">
            {box('tests')}
          </Field>
        )}
        <Field
          label="Response"
          hint={fits ? "A model's whole reply." : 'This is too long for the address, so a link will not hold it.'}
        >
          {box('response', 'min-h-40')}
        </Field>
        {onButton && (
          <Button
            variant="primary"
            icon={Play}
            className="justify-self-end"
            disabled={!ready}
            busy={query.isFetching}
            onClick={grade}
          >
            Grade
          </Button>
        )}
      </Card>
      <section aria-label="Grade" className="grid min-w-0 grid-cols-1 gap-3">
        <ErrorNotice error={query.error} />
        {result && !query.error && (
          <Card>
            <GradeView grade={result.grade as Grade} />
            {grader === 'auto' && <p className="text-muted text-xs">Graded by the {result.grader} grader.</p>}
            {result.events.length > 0 && <Calls events={result.events as EpisodeEvent[]} />}
          </Card>
        )}
        {!result && query.isFetching && <Loading />}
        {!result && !query.isFetching && !query.error && (
          <Empty
            icon={FlaskConical}
            title={ready ? 'Ready to grade' : `Give ${wanted.join(', ')} and a response`}
            action={
              (grader === 'auto' || grader === 'math') &&
              !texts.gold &&
              !texts.response && <Button onClick={() => setTexts({ ...texts, ...EXAMPLE })}>Fill in an example</Button>
            }
          >
            {onButton
              ? 'This grader calls a model or the sandbox, so it waits for the button.'
              : 'The verdict follows as you type.'}
          </Empty>
        )}
      </section>
    </div>
  );
}
