import type { ClusterKind } from '@sparring/engine';
import type { ProfileId } from '@sparring/models';
import { type ServerOptions, withServer } from '../client/connect';
import { columns, note, plain, print } from '../output';

export function add(
  name: string,
  url: string,
  options: ServerOptions & { kind: ClusterKind; profile?: ProfileId; tokenizer?: string },
): Promise<void> {
  return withServer(options, async ({ api }) => {
    const { kind, profile, tokenizer } = options;
    const apiKey = process.env.SPARRING_CLUSTER_KEY;
    const saved = await api.clusters.save.mutate({ name, url, kind, profile, tokenizer, apiKey });
    const { models, error } = await api.clusters.models.query({ name });
    if (error) note(`Warning: ${error}`);
    print(
      options,
      { name, kind, url, profile: saved.profile, models },
      plain(
        `Saved ${name}.${models.length > 0 ? ` It serves: ${models.join(', ')}.` : ''} Test it with \`sparring doctor ${name}\`.`,
      ),
    );
  });
}

export function list(options: ServerOptions): Promise<void> {
  return withServer(options, async ({ api }) => {
    const clusters = (await api.clusters.list.query()).map(({ name, kind, url, profile }) => ({
      name,
      kind,
      url,
      profile,
    }));
    print(options, clusters, columns([['NAME', 'KIND', 'ADDRESS', 'PROFILE'], ...clusters.map(Object.values)]));
  });
}
