import { boundRoles, getPath, type Method, type Spec, tokenLimitsOf } from '@sparring/core';

export interface Limit {
  /** Its dotted path in the spec. */
  path: string;
  tokens: number;
  /** What it is for a model that thinks, where the method says. */
  thinking?: number;
  whole?: boolean;
}

/** The settings of a spec that bound a role's replies. */
export function limitsOfRole(method: Method, spec: Spec, role: string): Limit[] {
  return tokenLimitsOf(method, spec.config)
    .filter(({ roles }) => roles.includes(role))
    .map(({ field, thinking, whole }) => ({
      path: `config.${field}`,
      tokens: Number(getPath(spec.config, field)),
      thinking,
      whole,
    }));
}

/** A sentence that names what to change where a role's replies are cut off. */
export function remedyFor(method: Method, spec: Spec, role: string): string {
  const paths = limitsOfRole(method, spec, role).map(({ path }) => path);
  const model = boundRoles(method, spec)[role]?.model ?? '';
  const thinking =
    spec.models[model]?.thinking === false
      ? ''
      : ` If the model thinks, you can also set models.${model}.thinking to false.`;
  return `Raise ${paths.join(' and ') || 'its token limit'}.${thinking}`;
}
