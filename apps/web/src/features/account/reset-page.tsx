'use client';

import { useMutation } from '@tanstack/react-query';
import { api } from '@/api/client';
import { Button } from '@/ui/button';
import { Field, Form, Input } from '@/ui/field';
import { ErrorNotice } from '@/ui/states';
import { Door, UncheckedLink } from './door';
import { enterAfterLink, useOneTimeLink } from './link-token';

export function ResetPage() {
  const link = useOneTimeLink('password reset', api.account.passwordReset.mutate);
  const reset = useMutation({
    async mutationFn({ email, password }: Record<'email' | 'password', string>) {
      await api.account.resetPassword.mutate({ token: link.token, password });
      await enterAfterLink({ email, password });
    },
    meta: { inline: true, readOnly: true },
  });
  if (!link.data) return <UncheckedLink title="Set a new password" error={link.error} />;
  return (
    <Door title="Set a new password" footer="This signs you out everywhere else, and revokes your API tokens.">
      <Form<'email' | 'password'> onSubmit={(values) => reset.mutate(values)}>
        <Field label="Email">
          <Input name="email" type="email" autoComplete="username" value={link.data.email} readOnly />
        </Field>
        <Field label="New password" hint="At least 8 characters.">
          <Input name="password" type="password" autoComplete="new-password" minLength={8} required autoFocus />
        </Field>
        <ErrorNotice error={reset.error} />
        <Button type="submit" variant="primary" busy={reset.isPending || reset.isSuccess}>
          Set password
        </Button>
      </Form>
    </Door>
  );
}
