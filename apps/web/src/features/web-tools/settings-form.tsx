import { useMutation } from '@tanstack/react-query';
import { type ComponentProps, useState } from 'react';
import { issuesOf, type Outputs, trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Field, Form, Input, Select, Switch, Textarea } from '@/ui/field';
import { Card, Toolbar } from '@/ui/page';
import { ErrorNotice, Notice } from '@/ui/states';

type Saved = Outputs['tools']['web']['settings'];
type Settings = Saved['settings'];
type KeyName = keyof Saved['hasKey'];
type Address = 'searxngUrl' | 'serperUrl' | 'visionUrl' | 'doiUrl';
type Limit = 'timeoutSeconds' | 'maxMegabytes' | 'patienceSeconds';

const PROVIDERS = [
  { value: 'none', label: 'None' },
  { value: 'searxng', label: 'SearXNG' },
  { value: 'serper', label: 'Serper' },
];

export function SettingsForm({ settings, hasKey }: Saved) {
  const [switches, setSwitches] = useState<Pick<Settings, 'enabled' | 'provider' | 'imageSearch'>>(settings);
  const [keys, setKeys] = useState<Partial<Record<KeyName, string | null>>>({});
  const save = useMutation(
    trpc.tools.web.save.mutationOptions({ meta: { inline: true }, onSuccess: () => setKeys({}) }),
  );
  const { enabled, provider, imageSearch } = switches;
  const issues = save.error ? issuesOf(save.error) : [];
  const errorAt = (name: string) => issues.find(({ path }) => path.split('.')[0] === name)?.message;
  const change = (changes: Partial<typeof switches>) => {
    setSwitches({ ...switches, ...changes });
    save.reset();
  };

  const input = (name: Address | Limit, label: string, hint?: string, props?: ComponentProps<'input'>) => (
    <Field row label={label} hint={hint} error={errorAt(name)}>
      <Input name={name} defaultValue={settings[name]} autoComplete="off" required {...props} />
    </Field>
  );
  const limit = (name: Limit, label: string, hint: string) => input(name, label, hint, { type: 'number', step: 'any' });
  const key = (name: KeyName, label: string) => (
    <Field row label={label} hint="It is stored encrypted, and never shown again." error={errorAt(name)}>
      <Input
        type="password"
        autoComplete="new-password"
        placeholder={hasKey[name] && keys[name] !== null ? 'Stored. Type to replace it.' : undefined}
        value={keys[name] ?? ''}
        onChange={({ target }) => setKeys({ ...keys, [name]: target.value || undefined })}
      />
    </Field>
  );
  const forget = (name: KeyName, label: string) =>
    hasKey[name] && (
      <Button size="sm" disabled={keys[name] === null} onClick={() => setKeys({ ...keys, [name]: null })}>
        {keys[name] === null ? 'Removed when you save' : label}
      </Button>
    );

  function submit({
    allowedHosts,
    timeoutSeconds,
    maxMegabytes,
    patienceSeconds,
    ...addresses
  }: Record<Address | Limit | 'allowedHosts', string>) {
    save.mutate({
      ...settings,
      ...addresses,
      ...keys,
      enabled,
      provider,
      imageSearch,
      allowedHosts: allowedHosts.split(/[\s,]+/).filter(Boolean),
      timeoutSeconds: Number(timeoutSeconds),
      maxMegabytes: Number(maxMegabytes),
      patienceSeconds: Number(patienceSeconds),
    });
  }

  return (
    <Form onSubmit={submit} onInput={() => save.isSuccess && save.reset()}>
      <Card>
        <Field
          row
          label="Let runs use the web"
          hint="Runs whose retriever is “web” then send their models' queries to the provider, and read the pages that the models choose."
        >
          <Switch checked={enabled} onCheckedChange={(enabled) => change({ enabled })} />
        </Field>
      </Card>
      <Card title="Search" actions={provider !== 'serper' && forget('serperKey', "Remove Serper's key")}>
        <Field row label="Provider">
          <Select
            value={provider}
            options={PROVIDERS}
            onChange={(provider) => change({ provider: provider as Settings['provider'] })}
          />
        </Field>
        {provider === 'searxng' && input('searxngUrl', 'SearXNG address', 'Its search.formats must include json.')}
        {provider === 'serper' && input('serperUrl', 'Serper address')}
        {provider === 'serper' && key('serperKey', 'Serper key')}
        {input('doiUrl', 'DOI resolver', 'Asked for the title, authors and year of a cited work.')}
      </Card>
      <Card title="Image search" actions={!imageSearch && forget('visionKey', 'Remove its key')}>
        <Notice tone="warn">
          Live image search sends crops of your datasets' images to a third party, Google Cloud Vision.
        </Notice>
        <Field row label="Search the web by image">
          <Switch checked={imageSearch} onCheckedChange={(imageSearch) => change({ imageSearch })} />
        </Field>
        {imageSearch && input('visionUrl', 'Cloud Vision address')}
        {imageSearch && key('visionKey', 'Cloud Vision key')}
      </Card>
      <Card title="Limits">
        {limit('timeoutSeconds', 'Seconds for a request', 'Redirects included.')}
        {limit('maxMegabytes', 'Megabytes in a reply', 'Before and after decompression.')}
        {limit('patienceSeconds', 'Seconds to retry a provider', 'After that the call fails.')}
        <Field
          row
          label="Private hosts that may be read"
          hint="One to a line, with its port unless that is 80 or 443. Any run can then request any page there. All other private addresses are refused."
          error={errorAt('allowedHosts')}
        >
          <Textarea
            name="allowedHosts"
            defaultValue={settings.allowedHosts.join('\n')}
            placeholder="wiki.internal:8080"
          />
        </Field>
      </Card>
      {issues.length === 0 && <ErrorNotice error={save.error} />}
      <Toolbar>
        <Button type="submit" variant="primary" busy={save.isPending}>
          Save
        </Button>
        <p role="status" className={save.isError ? 'text-bad' : 'text-muted'}>
          {save.isSuccess && 'Saved.'}
          {issues.length > 0 && 'Not saved. See the marked fields.'}
        </p>
      </Toolbar>
    </Form>
  );
}
