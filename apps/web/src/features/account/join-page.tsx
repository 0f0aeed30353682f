'use client';

import { useMutation } from '@tanstack/react-query';
import { api, issuesOf } from '@/api/client';
import { Button } from '@/ui/button';
import { Field, Form, Input } from '@/ui/field';
import { ErrorNotice } from '@/ui/states';
import { Door, UncheckedLink } from './door';
import { enterAfterLink, useOneTimeLink } from './link-token';

export function JoinPage() {
  const invitation = useOneTimeLink('invitation', api.account.invitation.mutate);
  const join = useMutation({
    async mutationFn({ name, email, password }: Record<'name' | 'email' | 'password', string>) {
      await api.account.join.mutate({ token: invitation.token, name, email, password });
      await enterAfterLink({ email, password });
    },
    meta: { inline: true, readOnly: true },
  });
  const issues = issuesOf(join.error);
  const errorAt = (path: string) => issues.find((issue) => issue.path === path)?.message;

  if (!invitation.data) return <UncheckedLink title="Join Sparring" error={invitation.error} />;
  const { owner, role, email } = invitation.data;
  return (
    <Door
      title={owner ? 'Welcome to Sparring' : 'Join Sparring'}
      lead={
        owner
          ? 'Create the first account. It will be an admin.'
          : `You are invited as ${role === 'admin' ? 'an' : 'a'} ${role}.`
      }
      footer="The account is kept on this server alone."
    >
      <Form<'name' | 'email' | 'password'> onSubmit={(values) => join.mutate(values)}>
        <Field label="Name" error={errorAt('name')}>
          <Input name="name" autoComplete="name" maxLength={100} required autoFocus />
        </Field>
        <Field label="Email" error={errorAt('email')}>
          <Input
            name="email"
            type="email"
            autoComplete="username"
            defaultValue={email ?? ''}
            readOnly={!!email}
            required
          />
        </Field>
        <Field label="Password" hint="At least 8 characters." error={errorAt('password')}>
          <Input name="password" type="password" autoComplete="new-password" minLength={8} required />
        </Field>
        {issues.length === 0 && <ErrorNotice error={join.error} />}
        <Button type="submit" variant="primary" busy={join.isPending || join.isSuccess}>
          Create account
        </Button>
      </Form>
    </Door>
  );
}
