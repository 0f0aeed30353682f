import { getPath, withChanges } from '@sparring/core';
import { Button } from '@/ui/button';
import { Field, Form, Input } from '@/ui/field';
import { Card } from '@/ui/page';
import { numberIn } from '@/ui/url-state';
import type { Draft } from '../spec/draft';

/** Replies often grow in training, and a limit is there to stop a run gone wrong, not one that is a little slow. */
const HEADROOM = 1.5;

function roundUp(value: number): number {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(Math.max(1, value))) - 1);
  return Math.max(1, Math.ceil(value / unit) * unit);
}

interface Props {
  tokens: number;
  seconds: number;
  spec: Draft;
  onChange(spec: Draft): void;
}

export function Limits({ tokens, seconds, spec, onChange }: Props) {
  const now = (name: string) => `Now ${getPath(spec, `limits.${name}`) ?? 'none'}.`;
  const apply = (values: Record<'tokens' | 'minutes', string>) =>
    onChange(
      withChanges(spec, {
        'limits.tokens': numberIn(values.tokens),
        'limits.minutes': numberIn(values.minutes),
      }) as Draft,
    );
  return (
    <Card title="Limits" note="The run stops when it reaches either. These are the estimate and half as much again.">
      <Form className="gap-3 sm:grid-cols-[1fr_1fr_auto]" onSubmit={apply}>
        <Field label="Token limit" hint={now('tokens')}>
          <Input name="tokens" type="number" min={1} placeholder="None" defaultValue={roundUp(tokens * HEADROOM)} />
        </Field>
        <Field label="Time limit, in minutes" hint={now('minutes')}>
          <Input
            name="minutes"
            type="number"
            min={1}
            placeholder="None"
            defaultValue={roundUp((seconds / 60) * HEADROOM)}
          />
        </Field>
        <Button type="submit" className="sm:mt-6">
          Set the limits
        </Button>
      </Form>
    </Card>
  );
}
