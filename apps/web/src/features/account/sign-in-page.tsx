'use client';

import { useMutation } from '@tanstack/react-query';
import { signIn } from '@/api/account';
import { Button } from '@/ui/button';
import { Field, Form, Input } from '@/ui/field';
import { ErrorNotice } from '@/ui/states';
import { Door } from './door';
import { nextAddress } from './next-address';

export function SignInPage() {
  const enter = useMutation({
    mutationFn: signIn,
    meta: { inline: true, readOnly: true },
    onSuccess: () => location.replace(nextAddress(new URLSearchParams(location.search).get('next'), location.origin)),
  });
  return (
    <Door
      title="Sign in to Sparring"
      footer="No account yet, or a forgotten password? Ask an admin for a link. The first account's link is printed when Sparring starts."
    >
      <Form<'email' | 'password'> onSubmit={(values) => enter.mutate(values)}>
        <Field label="Email">
          <Input name="email" type="email" autoComplete="username" required autoFocus />
        </Field>
        <Field label="Password">
          <Input name="password" type="password" autoComplete="current-password" required />
        </Field>
        <ErrorNotice error={enter.error} />
        <Button type="submit" variant="primary" busy={enter.isPending || enter.isSuccess}>
          Sign in
        </Button>
      </Form>
    </Door>
  );
}
