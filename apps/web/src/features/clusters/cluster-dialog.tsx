import { useMutation, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { issuesOf, type Outputs, trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Dialog, DialogActions } from '@/ui/dialog';
import { Checkbox, Field, Form, Input, Select } from '@/ui/field';
import { ErrorNotice } from '@/ui/states';
import { numberIn } from '@/ui/url-state';

export type Cluster = Outputs['clusters']['list'][number];

export const KIND_NAMES: Record<Cluster['kind'], string> = {
  tinker: 'Tinker API',
  openai: 'OpenAI-compatible',
  retriever: 'Retrieval server',
};
const KIND_HINTS: Record<Cluster['kind'], string> = {
  tinker: 'Trains and samples: TuFT, SkyRL, Miles, hosted Tinker or a Sparring trainer.',
  openai: 'Only samples, for judges, embedders and frozen roles: vLLM, SGLang, Ollama or a hosted model.',
  retriever: 'Searches a corpus of its own, through POST /retrieve.',
};

export const useProfiles = () =>
  useQuery(trpc.clusters.profiles.queryOptions(undefined, { staleTime: 'static' })).data ?? [];

type Values = Record<
  'name' | 'url' | 'apiKey' | 'dropKey' | 'tokenizer' | 'maxRuns' | 'concurrency' | 'requestsPerMinute',
  string
>;

export function ClusterDialog({ cluster, taken, onClose }: { cluster?: Cluster; taken: string[]; onClose(): void }) {
  const [kind, setKind] = useState(cluster?.kind ?? 'tinker');
  const [name, setName] = useState(cluster?.name ?? '');
  const [profile, setProfile] = useState(cluster?.profile ?? 'generic');
  const profiles = useProfiles();
  const save = useMutation(trpc.clusters.save.mutationOptions({ meta: { inline: true }, onSuccess: onClose }));
  const issues = issuesOf(save.error);
  const errorAt = (path: keyof Values) => issues.find((issue) => issue.path === path)?.message;
  // Saving under a name that exists would replace that cluster.
  const clash = !cluster && taken.includes(name);
  const submit = (values: Values) =>
    save.mutate({
      name,
      kind,
      profile,
      url: values.url.trim(),
      apiKey: values.dropKey ? '' : values.apiKey || undefined,
      tokenizer: values.tokenizer || null,
      maxRuns: numberIn(values.maxRuns),
      concurrency: numberIn(values.concurrency),
      requestsPerMinute: numberIn(values.requestsPerMinute) ?? null,
    });
  return (
    <Dialog title={cluster ? `Edit ${cluster.name}` : 'Add a cluster'} onClose={onClose} className="max-w-lg">
      <Form<keyof Values> onSubmit={submit}>
        {!cluster && (
          <Field
            label="Name"
            hint="Specs refer to it by this."
            error={clash ? 'A cluster has this name already.' : errorAt('name')}
          >
            <Input value={name} onChange={(event) => setName(event.target.value)} required />
          </Field>
        )}
        <Field label="Kind" hint={KIND_HINTS[kind]}>
          <Select
            value={kind}
            onChange={(value) => setKind(value as Cluster['kind'])}
            options={Object.entries(KIND_NAMES).map(([value, label]) => ({ value, label }))}
          />
        </Field>
        {kind === 'tinker' && (
          <Field
            label="Profile"
            hint={
              profiles.find(({ id }) => id === profile)?.handling.join(' ') ||
              'The server’s software, so that its quirks are handled. Test finds more.'
            }
          >
            <Select
              value={profile}
              onChange={(value) => setProfile(value as Cluster['profile'])}
              options={profiles.map(({ id, title }) => ({ value: id, label: title }))}
            />
          </Field>
        )}
        <Field label="Address" error={errorAt('url')}>
          <Input
            name="url"
            defaultValue={cluster?.url}
            placeholder={`http://gpu-node:8000${kind === 'openai' ? '/v1' : ''}`}
            required
          />
        </Field>
        <Field
          label="API key"
          hint={
            cluster?.hasKey
              ? 'Leave it empty to keep the stored key.'
              : 'Optional. It is stored encrypted and never shown again.'
          }
          error={errorAt('apiKey')}
        >
          <Input name="apiKey" type="password" autoComplete="new-password" />
        </Field>
        {cluster?.hasKey && (
          <label className="-mt-2 flex items-center gap-2">
            <Checkbox name="dropKey" /> Remove the stored key
          </label>
        )}
        {kind === 'tinker' && (
          <Field
            label="Tokenizer"
            hint="Optional: a folder or Hugging Face id, if the server does not serve its tokenizer."
            error={errorAt('tokenizer')}
          >
            <Input name="tokenizer" defaultValue={cluster?.tokenizer ?? ''} />
          </Field>
        )}
        <div className="grid gap-3 sm:grid-cols-3">
          <Field label="Runs at once" error={errorAt('maxRuns')}>
            <Input name="maxRuns" type="number" min={1} defaultValue={cluster?.maxRuns} placeholder="4" />
          </Field>
          <Field label="Requests at once" error={errorAt('concurrency')}>
            <Input name="concurrency" type="number" min={1} defaultValue={cluster?.concurrency} placeholder="64" />
          </Field>
          <Field label="Requests a minute" error={errorAt('requestsPerMinute')}>
            <Input
              name="requestsPerMinute"
              type="number"
              min={1}
              defaultValue={cluster?.requestsPerMinute ?? ''}
              placeholder="No limit"
            />
          </Field>
        </div>
        {issues.length === 0 && <ErrorNotice error={save.error} />}
        <DialogActions>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant="primary" busy={save.isPending} disabled={clash}>
            Save
          </Button>
        </DialogActions>
      </Form>
    </Dialog>
  );
}
