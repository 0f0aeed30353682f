import { SpecError, type SpecIssue, UserError } from '@sparring/core';
import { log } from '@sparring/engine';
import { ClusterError } from '@sparring/models';
import { TRPCError } from '@trpc/server';
import { ZodError } from 'zod';

export function notFound(what: string): TRPCError {
  return new TRPCError({ code: 'NOT_FOUND', message: `There is no ${what}.` });
}

/** Gives errors that users can act on their own message and status, and hides the text of all others. */
export function publicError(error: unknown): TRPCError {
  const cause = error instanceof TRPCError ? error.cause : error;
  if (cause instanceof UserError) return new TRPCError({ code: 'BAD_REQUEST', message: cause.message, cause });
  if (cause instanceof ClusterError) return new TRPCError({ code: 'BAD_GATEWAY', message: cause.message, cause });
  if (cause instanceof ZodError) {
    const issues = cause.issues.map(({ path, message }) => ({
      path: path.join('.'),
      message: message.replace(/\.?$/, '.'),
    }));
    return publicError(new SpecError(issues));
  }
  if (error instanceof TRPCError && error.code !== 'INTERNAL_SERVER_ERROR') return error;
  log.error({ err: cause ?? error }, 'A request failed');
  return new TRPCError({
    code: 'INTERNAL_SERVER_ERROR',
    message: "Something went wrong on the server. The server's log has the details.",
  });
}

export function issuesOf(error: TRPCError): SpecIssue[] | undefined {
  return error.cause instanceof SpecError ? error.cause.issues : undefined;
}
