import { getPath, specToYaml } from '@sparring/core';
import { Download } from 'lucide-react';
import Link from 'next/link';
import { IconButton } from '@/ui/button';
import { Copyable, CopyButton, saveFile } from '@/ui/copy';
import { plural } from '@/ui/format';
import { Card } from '@/ui/page';
import { Code } from '@/ui/text/code';
import type { Run } from '../run/types';

export function SpecTab({ run }: { run: Run }) {
  const yaml = specToYaml(run.spec);
  return (
    <div className="grid items-start gap-4 lg:grid-cols-[minmax(0,1fr)_22rem]">
      <Card
        title="Spec"
        note="Frozen at launch, with every default filled in."
        actions={
          <>
            <CopyButton text={yaml} label="Copy the spec" />
            <IconButton
              size="sm"
              icon={Download}
              label="Download the spec"
              onClick={() => saveFile(`${run.id}.yaml`, yaml)}
            />
          </>
        }
      >
        <Code language="yaml" source={yaml} className="max-h-none" />
      </Card>
      <Card title="Hashes" note="Runs with equal hashes read the same rows and prompts.">
        <dl className="grid grid-cols-1 gap-3">
          {Object.entries(run.hashes.data).map(([path, hash]) => {
            const dataset = run.datasets.find(({ id }) => id === getPath(run.spec, `${path}.dataset`));
            return (
              <div key={path}>
                <dt className="verbatim text-muted text-xs">{path}</dt>
                <dd className="flex items-center justify-between gap-3">
                  {dataset && (
                    <Link
                      href={`/datasets/${dataset.id}`}
                      title={plural(dataset.size, 'row')}
                      className="link truncate"
                    >
                      {dataset.name}
                    </Link>
                  )}
                  <Copyable text={hash} label={`the hash of ${path}`} />
                </dd>
              </div>
            );
          })}
          <div>
            <dt className="text-muted text-xs">prompts</dt>
            <dd className="flex items-center justify-between gap-3">
              All templates
              <Copyable text={run.hashes.prompts} label="the hash of the prompts" />
            </dd>
          </div>
        </dl>
      </Card>
    </div>
  );
}
